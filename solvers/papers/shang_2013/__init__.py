"""Shang, Jiao, Ren, Li and Wang 2013: QICCA (qicca.py), its selection, and its metrics."""
