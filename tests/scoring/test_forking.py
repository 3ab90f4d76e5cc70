"""A server may load a tariff, price a quote, and then fork its workers."""

import subprocess
import sys

from support.stored import unpack

# The children end as a program does, so that they close the connections that they inherited.
SERVER = """
import os, signal, sys
from quantariff.scoring import Tariff

tariff = Tariff.load(sys.argv[1])
quote = {"vehicle_group": "a", "cover": "b", "no_claims_years": 3}
many = quote | {"no_claims_years": [years / 100 for years in range(300)]}
expected = tariff.price(quote), tariff.price(many)
for prices in (False, True):
    if (child := os.fork()) == 0:
        signal.alarm(60)
        sys.exit(prices and (tariff.price(quote), tariff.price(many)) != expected)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


def test_forked_workers_price_as_their_parent_does_and_exit_cleanly(tmp_path):
    command = [sys.executable, "-c", SERVER, unpack(2, tmp_path).parent]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (result.returncode, result.stdout.split()) == (0, ["0", "0"]), result.stderr
