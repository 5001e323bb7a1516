#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer under the sanitizers. Findings land in build-fuzz/.
# usage: run.sh [SECONDS_EACH [PARSER...]]    The parsers are the folders in seeds/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
seconds=${1:-600}
parsers=("${@:2}")
((${#parsers[@]})) || mapfile -t parsers < <(ls tests/fuzz/seeds)

# shellcheck source=cmake/bootstrap.sh
source cmake/bootstrap.sh
install_build_packages
install_packages clang libclang-rt-dev

mkdir -p build-fuzz
printf '#include "%s"\n' drivers/tracecap/{model/geometry/*,model/formats/*,cli/OptionFile,folder/MatrixMarket}.cpp \
  packages/core/TraceCap_Require.cpp \
  packages/core/compat/TraceCap_Symptoms.cpp drivers/common/*.cpp tests/fuzz/Fuzz.cpp >build-fuzz/all.cpp
ccache clang++ -std=c++17 -g -O1 -D_GLIBCXX_ASSERTIONS -DTRACECAP_WITH_YAML -fsanitize=fuzzer,address,undefined -fno-sanitize=vptr \
  -fno-sanitize-recover=all -I. -Ipackages/{,core} -Idrivers/{,tracecap} -isystem /usr/include/trilinos \
  -c build-fuzz/all.cpp -o build-fuzz/all.o
clang++ -fsanitize=fuzzer,address,undefined build-fuzz/all.o -ltrilinos_teuchos{parameterlist,parser,core} -licuuc -lcsv -lyaml-cpp \
  -o build-fuzz/fuzz

for parser in "${parsers[@]}"; do
  mkdir -p "build-fuzz/$parser"
  TRACECAP_FUZZ_PARSER=$parser build-fuzz/fuzz -max_total_time="$seconds" -max_len=4096 -timeout=10 -verbosity=0 \
    -print_funcs=0 -print_final_stats=1 -artifact_prefix="build-fuzz/$parser-" "build-fuzz/$parser" "tests/fuzz/seeds/$parser"
done
