// Random networks, units, numberings and distributions, from fixed seeds.
#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

/// The same problem with each field's unknowns and equations in another unit.
PlainSystem inOtherUnits(PlainSystem system, const Values& unit) {
  for (auto& [at, block] : system.blocks) block = times(unit[at.first] * unit[at.second], block);
  for (int k = 0; k < 3; ++k) {
    for (double& value : system.b[k]) value *= unit[k];
  }
  return system;
}

TEST(Property, CoefficientsOverTwentyOrdersGiveTheDirectSolution) {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    const Values r = randomValues(3, seed);
    const double kappa = std::pow(10, 10 * r[0]);
    const Lattice lattice{14,   std::pow(10, r[1]), kappa, kappa * std::pow(10, 1.5 * r[2]),
                          seed, seed % 2 * 0.5};
    const System system = System::scrambled(lattice.system(), seed);
    EXPECT_TRUE(solves(system.plain, system.solve(shipped("wcap-fast")), 25)) << "seed " << seed;
    EXPECT_TRUE(solves(system.plain, system.solve(shipped("qcap-fast")), 55)) << "seed " << seed;
  }
}

TEST(Property, IterationsDependOnNeitherUnitsNorNumbering) {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    const PlainSystem plain = Lattice{14, 2, 1, 1, seed}.system();
    Values unit = randomValues(3, seed);
    for (double& value : unit) value = std::pow(10, 10 * value);
    for (const std::string& name : fastLists) {
      const int iterations = System(plain).solve(shipped(name)).result.iterations;
      const System rescaled(inOtherUnits(plain, unit));
      const Solution solution = rescaled.solve(shipped(name));
      EXPECT_TRUE(solves(rescaled.plain, solution, 100)) << name << ", seed " << seed;
      EXPECT_NEAR(solution.result.iterations, iterations, 1) << name << ", seed " << seed;

      // Multigrid's aggregates follow the numbering, so it is left out here.
      const ParameterList direct = with(shipped(name), "Bulk Inverse Type", "Direct");
      EXPECT_NEAR(System::scrambled(plain, seed).solve(direct).result.iterations,
                  System(plain).solve(direct).result.iterations, 2)
          << name << ", seed " << seed;
    }
  }
}

TEST(Property, TheDiagnosisCountsPartsOnAnyDistribution) {
  for (unsigned seed = 1; seed <= 10; ++seed) {
    const PlainSystem plain = Lattice{20, 0.3, 1, 1, seed}.system();
    // Labels spread along A's entries until they settle. A part floats if all its rows sum to zero.
    const Sparse& A = plain.blocks.at({1, 1});
    std::vector<int> label(plain.size(1));
    std::iota(label.begin(), label.end(), 0);
    for (int sweep = 0; sweep < plain.size(1); ++sweep) {
      for (const auto& [at, value] : A) {
        label[at.first] = std::min(label[at.first], label[at.second]);
      }
    }
    const Values sums = multiply(A, Values(label.size(), 1), label.size());
    std::map<int, bool> floats;
    for (int i = 0; i < plain.size(1); ++i) {
      if (A.at({i, i}) != 1) {
        floats.emplace(label[i], true).first->second &= std::abs(sums[i]) < 1e-9;
      }
    }
    const Diagnosis diagnosis = diagnose(System::scrambled(plain, seed).op());
    ASSERT_TRUE(diagnosis.interface) << diagnosis.problem;
    EXPECT_EQ(diagnosis.interface->parts, floats.size());
    EXPECT_EQ(diagnosis.interface->floatingParts,
              std::count_if(floats.begin(), floats.end(), [](auto part) { return part.second; }));
    EXPECT_NEAR(diagnosis.interface->epsilon, 0.3, 1e-12);
    EXPECT_EQ(diagnosis.fields[0].identityRows, 80);
    EXPECT_TRUE(diagnosis.isSymmetric);
  }
}

}  // namespace
}  // namespace TraceCap::test
