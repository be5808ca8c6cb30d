"""Simulated sites, dangerous and healthy, written without sight of the rules that give a status.

The sites are invented and their truths are model-labelled: no engineer has reviewed them.
"""
