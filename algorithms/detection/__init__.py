"""Anomalies: RX, where to cut a score, and the false alarms that it gives."""
