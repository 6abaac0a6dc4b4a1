"""Time and memory for each rank, on two million unknowns: python -m benchmarks.cluster"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import fem_engine as fe
from benchmarks.problems import TOLERANCE, mesh_path

_MEASURED = """
import os, resource, sys
from fem_gui.launch import main
status = main()
open(f"{os.environ['OMPI_COMM_WORLD_RANK']}.peak", "w").write(str(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
sys.exit(status)
"""

if __name__ == "__main__":
    project = fe.Project(
        mesh=fe.MeshSettings(file=mesh_path("triangle", 500_000)),
        physics=fe.General(source=1),
        boundary=[fe.Dirichlet(on="*")],
        method=fe.Method(solver="petsc", tolerance=TOLERANCE),
        output=[fe.Mean(name="mean")],
    )
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMP_NUM_THREADS": "1"}
    print(
        "| Ranks | Unknowns | Read (s) | Assemble (s) | Solve (s) | Peak GB of each rank | Mean |\n" + "|---" * 7 + "|"
    )
    for ranks in sys.argv[1:] or ["1", "2"]:
        with tempfile.TemporaryDirectory() as folder:
            fe.save(project, Path(folder) / "a.toml")
            launcher = ["mpiexec", "--oversubscribe", "--mca", "btl", "self,vader", "-n", ranks]
            command = [*launcher, sys.executable, "-c", _MEASURED, "solve", "a.toml", "--json"]
            found = json.loads(subprocess.check_output(command, cwd=folder, env=os.environ | as_root))
            peaks = ", ".join(
                f"{int(file.read_text()) * 1024 / 1e9:.2f}" for file in sorted(Path(folder).glob("*.peak"))
            )
        times = " | ".join(f"{seconds:.1f}" for seconds in found["seconds"].values())
        print(f"| {ranks} | {found['unknowns']:,} | {times} | {peaks} | {found['outputs']['mean']:.10g} |", flush=True)
