// An approximate inverse chosen by name: ours, an entry of Teko's library, or a Stratimikos name.
#pragma once

#include <Teko_InverseLibrary.hpp>

#include "detail/TraceCap_Multigrid.hpp"

namespace TraceCap::detail {

/// Our defaults as Teko types, so that a list can name, adjust or use them anywhere.
inline constexpr const char* multigridType = "TraceCap Multigrid";
inline constexpr const char* directType = "TraceCap Direct";

class Inverse {
 public:
  enum class Kind {
    /// MueLu with our settings under the user's.
    Multigrid,
    /// MueLu with the user's settings alone. We build it, to pass hints on and to reuse it.
    StockMueLu,
    Direct,
    Amesos2,
    Belos,
    Library
  };

  Inverse() = default;
  Inverse(Kind kind, const Teuchos::ParameterList& settings);

  /// \param key  the key that gave `name`, for errors
  Inverse(const std::string& key, const std::string& name, const Teko::InverseLibrary& library);

  bool isMultigrid() const { return kind_ == Kind::Multigrid || kind_ == Kind::StockMueLu; }

  Op of(const MatrixPtr& A, const Hints& hints = {}) const;

  /// For an inverse that isMultigrid(): one that keeps its transfers when it is refreshed.
  std::shared_ptr<Multigrid> reusableMultigrid(const MatrixPtr& A, const Hints& hints) const;

 private:
  Teuchos::ParameterList multigridSettings(const Matrix& A, const Hints& hints) const;

  Kind kind_ = Kind::Direct;
  Teuchos::ParameterList settings_;
  RCP<Teko::InverseFactory> factory_;
  std::string description_ = "the inverse";
};

}  // namespace TraceCap::detail
