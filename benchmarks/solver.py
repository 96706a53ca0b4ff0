"""Our solver beside the paper's integer program given whole to CP-SAT, SCIP and HiGHS, on the same links."""

import sys
import time

import numpy as np
from ortools.linear_solver.python import model_builder_helper as mip
from scipy import sparse

from benchmarks.common import circles, data_folder, random_disks, target
from mmsc_geo.arrays import Floats
from mmsc_geo.planning.demands import Limits, Posed, pose
from mmsc_geo.planning.study import Study
from mmsc_geo.settings.commands import Assign
from mmsc_geo.solver.bottleneck import find_bottleneck
from mmsc_geo.solver.clock import Clock
from mmsc_geo.solver.exact import Search
from mmsc_geo.solver.mending import first_plan
from mmsc_geo.solver.problem import Problem, Solution, cost_of
from mmsc_geo.solver.proof import smallest_cap
from mmsc_geo.threads import thread_count

LIMIT_S = 60
PARAMETERS = {"sat": f"num_workers:{thread_count()}", "scip": "", "highs": "log_to_console=false"}


def solve_whole(
    solver: str, rows: sparse.sparray, low: Floats, high: Floats, cost: Floats, top: Floats
) -> tuple[float, bool, float]:
    """The objective, whether it is proved, and the seconds, not counting the building of the model."""
    model = mip.ModelBuilderHelper()
    model.fill_model_from_sparse_data(np.zeros(len(cost)), top, cost, low, high, sparse.csr_matrix(rows))
    for variable in range(len(cost)):
        model.set_var_integrality(variable, True)
    engine = mip.ModelSolverHelper(solver)
    engine.set_time_limit_in_seconds(LIMIT_S)
    engine.set_solver_specific_parameters(PARAMETERS[solver])
    start = time.perf_counter()
    engine.solve(model)
    return engine.objective_value(), engine.status() == mip.SolveStatus.OPTIMAL, time.perf_counter() - start


def paper_program(solver: str, problem: Problem) -> tuple[float, bool, float]:
    holds = circles(problem)
    (clients, sets), ones = holds.shape, np.ones(holds.shape[0])
    rows = sparse.block_array([[holds, None], [holds, -ones[:, None]]])
    low, high = np.append(ones, -np.inf * ones), np.append(np.inf * ones, np.zeros(clients))
    return solve_whole(solver, rows, low, high, np.append(np.zeros(sets), 1), np.append(np.ones(sets), sets))


def mean_by_cp_sat(problem: Problem, cap: int) -> float:
    """With one Boolean for each "site is at this level or above", which suits CP-SAT better than the paper's sets."""
    cover, top = problem.cover, problem.cover.ring.shape[1] - 1
    shape = cover.row_count, problem.site_count * top
    reach = sparse.csr_array((np.ones(len(cover.site)), cover.site * top + cover.level - 1, cover.start), shape)
    chain = sparse.kron(sparse.eye(problem.site_count), sparse.eye(top - 1, top) - sparse.eye(top - 1, top, 1))
    low = np.append(np.ones(shape[0]), np.zeros(chain.shape[0]))
    high = np.append(np.full(shape[0], cap), np.ones(chain.shape[0]))
    cost = np.diff(problem.heard_weight).ravel()
    return (
        solve_whole("sat", sparse.vstack([reach, chain]), low, high, cost, np.ones(shape[1]))[0] / problem.weight.sum()
    )


def prove(problem: Problem) -> tuple[int, bool, float]:
    start = time.perf_counter()
    clock = Clock(time.monotonic() + Assign().time_limit_s)
    optimum = smallest_cap(problem, first_plan(problem), np.random.default_rng(0), clock)
    return optimum.cap, optimum.cap == optimum.lower_bound, time.perf_counter() - start


def wales() -> Posed:
    folder = data_folder() / "wales"
    settings = Assign(dem=folder / "dem.tif", sites_crs=27700, clients_crs=27700)
    study = Study.open(folder / "sites.csv", folder / "clients.csv", settings)
    return pose(study, study.links(), Limits.of(study, keep_on=False))


def main() -> None:
    posed = wales()
    problem = posed.problem.requiring_all()
    for _ in range(2):  # The first pass loads the kernels.
        cap, is_proved, proof_s = prove(problem)
        start = time.perf_counter()
        solution = Search(problem, posed.costs, np.random.default_rng(0), Clock()).cover_all()
        assert solution.conflict is not None
        find_bottleneck(problem, solution.conflict, cap - 1, Clock())
        whole_s = time.perf_counter() - start
    mean = cost_of(solution.plan, problem.heard_weight) / problem.weight.sum()
    print(f"Wales, ours: {cap}, proved {is_proved}, {proof_s:.3f} s; all objectives and the bottleneck {whole_s:.2f} s")
    rivals = {solver: paper_program(solver, problem) for solver in PARAMETERS}
    for solver, (value, proved, seconds) in rivals.items():
        print(f"Wales, {solver}: {value:.0f}, proved {proved}, {seconds:.2f} s")
    fastest_s, rival_mean = min(seconds for _, _, seconds in rivals.values()), mean_by_cp_sat(problem, cap)

    share = Search(posed.problem, posed.costs, np.random.default_rng(0), Clock()).cover_share(posed.spare_weight(99))
    assert isinstance(share, Solution)
    share_cap, percent = problem.max_membership(share.plan), posed.percent_covered(problem.dropped_weight(share.plan))
    large = [
        prove(each) for seed in range(5) if (each := random_disks(np.random.default_rng(seed), 11_000, 57_000, 60))
    ]
    met = [
        target(f"the proof comes {fastest_s / proof_s:.0f} times sooner (10)", is_proved and fastest_s >= 10 * proof_s),
        target(
            f"all objectives take {whole_s / fastest_s:.2f} of the fastest rival's time (0.5)", whole_s <= fastest_s / 2
        ),
        target(f"mean membership {mean:.4f} (CP-SAT in {LIMIT_S} s: {rival_mean:.4f})", mean <= rival_mean),
        target(
            f"99% coverage needs {share_cap} (3), covering {percent:.2f}%; lower bound {share.lower_bound}",
            share_cap <= 3,
        ),
        target(
            f"11,000 random sites: {', '.join(f'{z} in {s:.1f} s' for z, _, s in large)}", all(p for _, p, _ in large)
        ),
    ]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
