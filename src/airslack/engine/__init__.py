"""The joint method: column generation and sweeps around one pricing kernel."""
