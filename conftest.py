"""Keeps every test's DDS traffic on loopback, in a domain that no other run shares."""

import os

from cfosr_bringup.environment import private_network

os.environ.update(private_network())
