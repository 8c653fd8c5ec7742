"""The three iterations of Wang and Axehill, step by step."""
