"""Proven safe sets inside M."""
