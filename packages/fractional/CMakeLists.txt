tracecap_plugin_package(fractional USES tracecap_core
  HEADERS TraceCap_Pencil.hpp
  SOURCES TraceCap_Pencil.cpp
          detail/TraceCap_Calculus.cpp
          detail/TraceCap_Eigenbasis.cpp
          detail/TraceCap_Eigensolvers.cpp
          detail/TraceCap_RationalCalculus.cpp
          detail/TraceCap_RationalFit.cpp
          detail/TraceCap_SparsePencil.cpp)
