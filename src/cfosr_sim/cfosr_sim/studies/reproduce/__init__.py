"""Reruns the experiments of Wu et al., and judges each of their claims by a stated test."""
