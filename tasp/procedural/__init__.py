"""tFCI and tIOD (Bang and Didelez 2025). Nothing here imports `tasp.exact`, which checks it."""
