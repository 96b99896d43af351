"""Progress bars are for people: nbval would take them for a changed output."""

import os

os.environ["TQDM_DISABLE"] = "1"
