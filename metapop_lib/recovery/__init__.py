"""The recovery model of Wilson et al. docs/recovery-model.md defines it."""
