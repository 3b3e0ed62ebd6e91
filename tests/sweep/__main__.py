"""python -m tests.sweep COUNT [FIRST_SEED] [--model]. The files of each faulty job are kept."""

import argparse
import shutil
import sys
import tempfile
import traceback
from collections import Counter
from pathlib import Path

from tests.sweep.checks import MOST_UNDRAWN, check_job
from tests.sweep.jobs import add_model, draw_job

parser = argparse.ArgumentParser("python -m tests.sweep", description=__doc__)
parser.add_argument("count", type=int)
parser.add_argument("first_seed", type=int, nargs="?", default=0)
parser.add_argument("--model", action="store_true", help="add the options that need the model")
asked = parser.parse_args()

outcomes = Counter()
for job in map(draw_job, range(asked.first_seed, asked.first_seed + asked.count)):
    job = add_model(job) if asked.model else job
    folder = Path(tempfile.mkdtemp(prefix=f"vecart-sweep-{job.seed}-"))
    try:
        outcomes[check_job(job, folder)] += 1
        shutil.rmtree(folder)
    except Exception as error:
        outcomes["faulty"] += 1
        print(
            f"{job}\nin {folder}\n{''.join(traceback.format_exception(error, limit=-1))}",
            flush=True,
        )
print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()))
sys.exit(outcomes["drawn"] < (1 - MOST_UNDRAWN) * asked.count or outcomes["faulty"] > 0)
