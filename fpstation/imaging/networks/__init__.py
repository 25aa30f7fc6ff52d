"""Runs the neural networks of the package pyfing through ONNX Runtime, without Keras."""
