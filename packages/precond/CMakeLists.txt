tracecap_plugin_package(precond USES tracecap_fractional
  HEADERS TraceCap.hpp TraceCap_Diagnosis.hpp TraceCap_FieldSplit.hpp TraceCap_Requests.hpp
          TraceCap_Solver.hpp
  SOURCES TraceCap.cpp
          TraceCap_Diagnosis.cpp
          TraceCap_FieldSplit.cpp
          TraceCap_Requests.cpp
          TraceCap_Solver.cpp
          detail/TraceCap_Advice.cpp
          detail/TraceCap_FieldErrors.cpp
          detail/TraceCap_Iteration.cpp
          detail/TraceCap_Preconditioner.cpp
          detail/TraceCap_SolverCore.cpp
          detail/TraceCap_ThyraSolver.cpp
          detail/TraceCap_Band.cpp
          detail/TraceCap_BlockMatrix.cpp
          detail/TraceCap_Calibration.cpp
          detail/TraceCap_CheckedTeko.cpp
          detail/TraceCap_CoupledBulk.cpp
          detail/TraceCap_EmptyRanks.cpp
          detail/TraceCap_ErrorTunnel.cpp
          detail/TraceCap_ExactSchurStrategy.cpp
          detail/TraceCap_FlatSystem.cpp
          detail/TraceCap_FractionalStrategy.cpp
          detail/TraceCap_Inverses.cpp
          detail/TraceCap_Krylov.cpp
          detail/TraceCap_QCapStrategy.cpp
          detail/TraceCap_Reuse.cpp
          detail/TraceCap_Settings.cpp
          detail/TraceCap_SingleFieldFactory.cpp
          detail/TraceCap_StrategyFactory.cpp
          detail/TraceCap_Structures.cpp
          detail/TraceCap_Toolbox.cpp
          detail/TraceCap_TraceRecovery.cpp
          detail/TraceCap_TraceSystem.cpp
          detail/TraceCap_WCapStrategy.cpp)

# MueLu and Ifpack2 make this file slow to compile, and it rarely changes.
set_source_files_properties(TraceCap.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
