"""The mathematics alone, in process and with no cache on disk."""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

from sphinxcontrib_linnaeus import catalogue, library, search
from sphinxcontrib_linnaeus.results.catalogue import Request
from sphinxcontrib_linnaeus.results.source import Source

from . import sites

HARD = {
    "forward-backward with two inertial steps and five free sequences": """
        y[k] = x[k] + a[k]*(x[k] - x[k-1]) + b[k]*(x[k-1] - x[k-2])
        w[k] = x[k] + c[k]*(x[k] - x[k-1]) + d[k]*(x[k-1] - x[k-2])
        x[k+1] = prox_g(t[k], y[k] - t[k]*grad_f(w[k]))
    """,
    "aggregated momentum with three buffers": """
        u[k+1] = a*u[k] - grad_f(x[k])
        v[k+1] = b*v[k] - grad_f(x[k])
        w[k+1] = c*w[k] - grad_f(x[k])
        x[k+1] = x[k] + s/3*(u[k+1] + v[k+1] + w[k+1])
    """,
    "Davis-Yin with two inertial terms": """
        v[k] = w[k] + a*(w[k] - w[k-1]) + b*(w[k-1] - w[k-2])
        x[k] = prox_f(t, v[k])
        y[k] = prox_g(t, 2*x[k] - v[k] - t*grad_h(x[k]))
        w[k+1] = v[k] + r*(y[k] - x[k])
    """,
}


def large():
    """Thirty rows and ten parameters: a chain of buffers and averages around a gradient and a prox."""
    rows = ["m0[k+1] = p0*m0[k] + grad_f(x[k])"]
    rows += [f"m{i}[k+1] = p{i}*m{i}[k] + m{i - 1}[k+1]" for i in range(1, 5)]
    rows += ["y0[k] = x[k] - p9*m4[k+1]"]
    rows += [f"y{i}[k] = y{i - 1}[k] + p{5 + i % 4}*(x[k] - x[k-1])/{i}" for i in range(1, 24)]
    return Source("\n".join([*rows, "x[k+1] = prox_g(p9, y23[k])"]))


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def buffers(count):
    """Aggregated momentum; the same in other letters and another order; and with averages for buffers."""
    rows = [f"v{n}[k+1] = b{n}*v{n}[k] - grad_f(x[k])" for n in range(count)]
    total = " + ".join(f"v{n}[k+1]" for n in range(count))
    renamed = [f"m{n} <- c{n}*m{n} + grad_h(w)" for n in reversed(range(count))]
    averages = [f"m{n} <- c{n}*m{n} + (1 - c{n})*grad_h(w)" for n in range(count)]
    return [
        Source("\n".join(each))
        for each in (
            [*rows, f"x[k+1] = x[k] + s/{count}*({total})"],
            [*renamed, f"w <- w - r*({' + '.join(f'm{n}' for n in range(count))})"],
            [*averages, f"w <- w - r*({' + '.join(f'm{n}/(1 - c{n})' for n in range(count))})"],
        )
    ]


def all_pairs(title, sources):
    seconds, answer = timed(catalogue.classify, Request(sources))
    undecided = sum(len(placement.undecided) for placement in answer.placements.values())
    print(f"  all pairs of {title}: {seconds:.2f} s for {len(answer.placements)} algorithms, ", end="")
    print(f"{len(answer.links)} links, {undecided} undecided")


def command(queries):
    """The two processes take turns."""
    program, ours, base = Path(sys.executable).with_name("linnaeus"), [], []
    for source in queries:
        for seconds, words in (
            (base, [sys.executable, "-c", "import flint"]),
            (ours, [program, "search", "-"]),
        ):
            start = time.perf_counter()
            subprocess.run(words, input=source.body.encode(), stdout=subprocess.DEVNULL, check=True)
            seconds.append(time.perf_counter() - start)
    mine, theirs = map(statistics.median, (ours, base))
    print(f"  linnaeus search: {mine:.3f} s, {mine / theirs:.1f} times the import of flint ({theirs:.3f} s)")


def report(files):
    print("In process, CPU time")
    catalogue.classify(Request({"warm-up": Source("x <- x - grad_f(x)")}))
    for path in files:
        listed = json.loads(path.read_text("utf-8"))["algorithms"]
        all_pairs(path.name, {entry["label"]: Source(entry["body"]) for entry in listed})
    known = {name: entry.source for name, entry in library.entries().items()}
    queries = [source for source in sites.mixed(120, seed=1).values() if source == Source(source.body)][:101]
    first, *rest = [timed(search, source.body)[0] for source in queries]
    print(
        f"  one search: median {statistics.median(rest) * 1000:.1f} ms, slowest {max(rest) * 1000:.0f} ms, ",
        end="",
    )
    print(f"the first {first * 1000:.0f} ms")
    for count in range(5, 9):
        original, *copies = buffers(count)
        for kind, copy in zip(("renamed", "restated"), copies, strict=True):
            seconds, answer = timed(catalogue.classify, Request({"a": original, "b": copy}))
            scopes = {link.scope for link in answer.links} or {"no link"}
            print(f"  {count} buffers and a {kind} copy: {seconds:.2f} s, {', '.join(scopes)}")
    for title, body in HARD.items():
        seconds, answer = timed(catalogue.classify, Request({"query": Source(body)}, known))
        found = ", ".join(link.target for link in answer.placements["query"].known_as) or "nothing known"
        state = "undecided" if answer.placements["query"].undecided_entries else "decided"
        print(f"  {title}: {seconds:.2f} s, {state} ({found})")
    seconds, answer = timed(catalogue.classify, Request({"large": large()}))
    print(f"  30 rows and 10 parameters: {seconds:.2f} s, {'classified' if answer.placements else 'refused'}")
    print("Whole processes, wall time")
    command(queries[:21])
