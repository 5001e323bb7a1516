/* A PETSc program that knows nothing of TraceCap: heat in a plate that radiates, with a wire along
 * its middle.
 *
 *   -lap u + u^3 + p delta = 10 (1 + x)  in the unit square,   -100 v'' - p = 0,   u - v = 0  on
 * the wire
 *
 * The unknowns are u, v and p in one matrix.
 * usage: snes -dll_append PREFIX/lib/libtracecap_petsc.so -pc_type tracecap [-n POINTS]
 * [-snes_monitor]
 */
#include <petscsnes.h>

typedef struct {
  PetscInt n;
  /* The linear terms, the load, and the area of each unknown of u. */
  Mat linear;
  Vec load;
  Vec area;
} Problem;

static PetscErrorCode addRow(const Problem* problem, PetscInt row) {
  const PetscInt n = problem->n;
  const PetscInt i = row / n;
  const PetscInt j = row % n;
  const PetscScalar h = 1.0 / (PetscReal)(n + 1);
  const PetscInt left = j > 0 ? row - 1 : -1;
  const PetscInt right = j < n - 1 ? row + 1 : -1;
  const PetscInt u = n / 2 * n + j;
  const PetscInt v = n * n + j;
  const PetscInt p = v + n;
  if (row == p) {
    return MatSetValues(problem->linear, 1, &row, 3, (PetscInt[]){u, v, p},
                        (PetscScalar[]){h, -h, 0}, ADD_VALUES);
  }
  if (row == v) {
    return MatSetValues(problem->linear, 1, &row, 4, (PetscInt[]){left, v, right, p},
                        (PetscScalar[]){-100 / h, 200 / h, -100 / h, -h}, ADD_VALUES);
  }
  PetscCall(VecSetValue(problem->load, row, 10 * (1 + (PetscReal)(j + 1) * h) * h * h, ADD_VALUES));
  PetscCall(VecSetValue(problem->area, row, h * h, ADD_VALUES));
  const PetscInt columns[] = {row - n,          left, row, right, i < n - 1 ? row + n : -1,
                              row == u ? p : -1};
  return MatSetValues(problem->linear, 1, &row, 6, columns, (PetscScalar[]){-1, -1, 4, -1, -1, h},
                      ADD_VALUES);
}

static PetscErrorCode assemble(Problem* problem) {
  const PetscInt size = problem->n * (problem->n + 2);
  PetscInt first = 0;
  PetscInt end = 0;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 6, NULL, 6, NULL,
                         &problem->linear));
  PetscCall(MatCreateVecs(problem->linear, &problem->load, &problem->area));
  PetscCall(MatGetOwnershipRange(problem->linear, &first, &end));
  for (PetscInt row = first; row < end; ++row) PetscCall(addRow(problem, row));
  PetscCall(VecAssemblyBegin(problem->load));
  PetscCall(VecAssemblyEnd(problem->load));
  PetscCall(VecAssemblyBegin(problem->area));
  PetscCall(VecAssemblyEnd(problem->area));
  PetscCall(MatAssemblyBegin(problem->linear, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(problem->linear, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode residual(SNES snes, Vec x, Vec f, void* context) {
  const Problem* problem = context;
  (void)snes;
  PetscCall(VecPointwiseMult(f, problem->area, x));
  PetscCall(VecPointwiseMult(f, f, x));
  PetscCall(VecPointwiseMult(f, f, x));
  PetscCall(VecAXPY(f, -1, problem->load));
  return MatMultAdd(problem->linear, x, f, f);
}

static PetscErrorCode jacobian(SNES snes, Vec x, Mat J, Mat P, void* context) {
  const Problem* problem = context;
  Vec slope = NULL;
  (void)snes, (void)J;
  PetscCall(VecDuplicate(x, &slope));
  PetscCall(VecPointwiseMult(slope, problem->area, x));
  PetscCall(VecPointwiseMult(slope, slope, x));
  PetscCall(VecScale(slope, 3));
  PetscCall(MatCopy(problem->linear, P, SAME_NONZERO_PATTERN));
  PetscCall(MatDiagonalSet(P, slope, ADD_VALUES));
  return VecDestroy(&slope);
}

int main(int argc, char** argv) {
  Problem problem = {101, NULL, NULL, NULL};
  SNES snes = NULL;
  Mat J = NULL;
  Vec x = NULL;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &problem.n, NULL));
  PetscCall(assemble(&problem));
  PetscCall(MatDuplicate(problem.linear, MAT_COPY_VALUES, &J));
  PetscCall(MatCreateVecs(J, &x, NULL));

  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetFunction(snes, NULL, residual, &problem));
  PetscCall(SNESSetJacobian(snes, J, J, jacobian, &problem));
  PetscCall(SNESSetErrorIfNotConverged(snes, PETSC_TRUE));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESSolve(snes, NULL, x));

  PetscInt steps = 0;
  PetscInt iterations = 0;
  PetscScalar heat = 0;
  PetscCall(SNESGetIterationNumber(snes, &steps));
  PetscCall(SNESGetLinearSolveIterations(snes, &iterations));
  PetscCall(VecDot(x, problem.area, &heat));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%d Newton steps, %d iterations, mean temperature %.9f\n",
                        (int)steps, (int)iterations, heat));

  PetscCall(SNESDestroy(&snes));
  PetscCall(MatDestroy(&J));
  PetscCall(VecDestroy(&x));
  PetscCall(MatDestroy(&problem.linear));
  PetscCall(VecDestroy(&problem.load));
  PetscCall(VecDestroy(&problem.area));
  return PetscFinalize();
}
