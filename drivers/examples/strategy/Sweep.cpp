// A method of your own: block Gauss-Seidel over the fields, for a system without a multiplier.
// Linking or preloading this library makes "Sweep" a type for Teko's inverse library.
#include <Teuchos_ParameterList.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <TraceCap_Strategy.hpp>

namespace {

using namespace TraceCap;

class Sweep : public Strategy {
  void declareKeys(Teuchos::ParameterList& keys) const override {
    keys.set("Interface Inverse Type", "Direct", "For every field but the bulk.");
    keys.set("Sweeps", 1, "Passes over the fields.");
  }

  Result build(const System& system, const Teuchos::ParameterList& keys,
               Inverses& inverses) override {
    std::vector<RCP<const Operator>> inverse;
    for (int i = 0; i < system.fieldCount(); ++i) {
      const bool isBulk = system.field(i).role == Role::Bulk;
      inverse.push_back(inverses.invert(isBulk ? "Bulk Inverse Type" : "Interface Inverse Type",
                                        system.block(i, i), system.field(i).hints));
    }
    const int n = system.fieldCount();
    const int steps = n * keys.get<int>("Sweeps");
    return {[=, &system](const std::vector<MultiVector>& r, std::vector<MultiVector>& x) {
      for (MultiVector& field : x) field.putScalar(0);
      for (int step = 0; step < steps; ++step) {
        // x_i += A_ii^-1 (r_i - sum_j A_ij x_j)
        const int i = step % n;
        MultiVector rest(r[i], Teuchos::Copy);
        for (int j = 0; j < n; ++j) {
          if (!system.block(i, j).is_null()) {
            system.block(i, j)->apply(x[j], rest, Teuchos::NO_TRANS, -1, 1);
          }
        }
        inverse[i]->apply(rest, x[i], Teuchos::NO_TRANS, 1, 1);
      }
    }};
  }
};

const bool isRegistered = (addStrategy("Sweep", [] { return std::make_unique<Sweep>(); }), true);

}  // namespace
