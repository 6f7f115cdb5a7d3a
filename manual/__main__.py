from pathlib import Path

from manual.settings_page import generated_files

for name, text in generated_files().items():
    (Path(__file__).parents[1] / "docs" / name).write_text(text, "utf-8")
