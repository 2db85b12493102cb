"""The script that this recipe trains for."""

from pend.text.script import shipped_script

LATIN = shipped_script("latin")
