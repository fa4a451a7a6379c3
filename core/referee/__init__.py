"""The literal definition, in code that shares no arithmetic with the kernels or the plain layer."""
