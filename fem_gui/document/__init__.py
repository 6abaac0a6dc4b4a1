"""The project being edited, its undo history, the selection and the results. No widgets."""
