"""A user's mistakes, each with the code that mypy must give it. This script is never run."""

import multiprocessing

import fastswarm as fs

box, numbers = [(-5, 5)], [-5, 5]
result, front = fs.minimize(sum, box), fs.pareto(list, box)

fs.minimize("sphere", box)  # arg-type
fs.minimize(box, sum)  # arg-type
fs.minimize(sum)  # call-arg
fs.minimize(sum, "-5:5")  # arg-type
fs.minimize(sum, (-5, 5))  # arg-type
fs.minimize(sum, numbers)  # arg-type
fs.minimize(sum, box, max_iter=10)  # call-arg
fs.minimize(sum, box, maxiter="10")  # arg-type
fs.minimize(sum, box, x0="centre")  # arg-type
fs.minimize(sum, box, constraints=lambda x: x[0])  # arg-type
fs.minimize(sum, box, workers=2.5)  # arg-type
fs.minimize(sum, box, workers=multiprocessing.Pool())  # arg-type
fs.minimize(sum, box, method=fs.inertia.Linear())  # arg-type
fs.minimize(sum, box, callback=lambda so_far: so_far.knee)  # attr-defined
fs.maximize(sum, "-5:5")  # arg-type
fs.maximize(sum, box, max_iter=10)  # call-arg
fs.pareto(list, box, target=0)  # call-arg
fs.minimise(sum, box)  # attr-defined

print(result.best)  # attr-defined
print(front.history)  # attr-defined
one: fs.Result = front  # assignment
print(fs.Optimizer(box).result.knee)  # attr-defined
print(fs.ParetoOptimizer(box).result.optima)  # attr-defined
fs.Optimizer(box, workers=2)  # call-arg
fs.Optimizer(box).tell("1.5")  # arg-type
fs.ParetoOptimizer(box, noisy=True)  # call-arg
fs.ParetoOptimizer(box, maxfev="many")  # arg-type

fs.jit("cost")  # call-overload
fs.Log("1e-3", 1)  # arg-type
fs.Returned(upper="1")  # arg-type
fs.PSO(inertia="linear")  # arg-type
fs.PSO().replace(c3=1)  # call-arg
fs.preset("ldiw", mutation=0.05)  # arg-type
fs.functions.sphere.shift(1)  # attr-defined
