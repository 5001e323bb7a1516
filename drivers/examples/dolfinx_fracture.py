"""A DOLFINx program that knows nothing of TraceCap: rock with a fracture along y = 1/2 that leaks into it.

    -lap u = f in the square,   -kappa v'' = gamma (u - v) on the fracture,   u = v = 0 at the boundary

Both fields live on the one mesh, so v is fixed to zero away from the fracture. The source is that of a closed form.

usage: PETSC_OPTIONS="-dll_append PREFIX/lib/libtracecap_petsc.so -pc_type tracecap" python3 dolfinx_fracture.py
"""
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc

KAPPA, GAMMA = 10.0, 1e3

square = mesh.create_unit_square(MPI.COMM_WORLD, 96, 96)
facets = mesh.locate_entities(square, 1, lambda x: np.isclose(x[1], 0.5))
along = ufl.Measure("dS", square, subdomain_data=mesh.meshtags(square, 1, facets, np.ones_like(facets)))(1)
rock, fracture = (fem.FunctionSpace(square, ("Lagrange", 1)) for _ in range(2))
u, v, phi, psi = (ufl.TrialFunction(rock), ufl.TrialFunction(fracture), ufl.TestFunction(rock),
                  ufl.TestFunction(fracture))

# u = sin(pi x) (1 - 2 |y - 1/2|) (1 + c |y - 1/2|) has the kink that feeds v = share * sin(pi x).
x, y = ufl.SpatialCoordinate(square)
share = GAMMA / (GAMMA + KAPPA * np.pi**2)
c = 2 + GAMMA * (1 - share) / 2
exact = ufl.sin(np.pi * x) * (1 - 2 * abs(y - 0.5)) * (1 + c * abs(y - 0.5))
source = np.pi**2 * exact + 4 * c * ufl.sin(np.pi * x)

a = fem.form([[ufl.dot(ufl.grad(u), ufl.grad(phi)) * ufl.dx + GAMMA * u("+") * phi("+") * along,
               -GAMMA * v("+") * phi("+") * along],
              [-GAMMA * u("+") * psi("+") * along,
               (KAPPA * v.dx(0)("+") * psi.dx(0)("+") + GAMMA * v("+") * psi("+")) * along
               + fem.Constant(square, 0.0) * v * psi * ufl.dx]])
L = fem.form([source * phi * ufl.dx, fem.Constant(square, 0.0) * psi * ufl.dx])
fixed = [(rock, lambda x: np.isclose(abs(x[:2] - 0.5).max(axis=0), 0.5)),
         (fracture, lambda x: ~np.isclose(x[1], 0.5) | np.isclose(abs(x[0] - 0.5), 0.5))]
conditions = [fem.dirichletbc(np.array(0.0), fem.locate_dofs_geometrical(space, where), space)
              for space, where in fixed]
A = fem.petsc.assemble_matrix_nest(a, conditions)
A.assemble()
b = fem.petsc.assemble_vector_nest(L)
for part, condition in zip(b.getNestSubVecs(), conditions):
    part.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    fem.petsc.set_bc(part, [condition])

fields = [fem.Function(rock), fem.Function(fracture)]
ksp = PETSc.KSP().create(square.comm)
ksp.setOperators(A)
ksp.setFromOptions()
ksp.solve(b, PETSc.Vec().createNest([field.vector for field in fields]))
for field in fields:
    field.x.scatter_forward()

squares = [(fields[0] - exact)**2 * ufl.dx, ((fields[1] - share * ufl.sin(np.pi * x))**2)("+") * along]
errors = [square.comm.allreduce(fem.assemble_scalar(fem.form(form)))**0.5 for form in squares]
PETSc.Sys.Print(f"{ksp.its} iterations; errors {errors[0]:.2e} in the rock and {errors[1]:.2e} in the fracture")
