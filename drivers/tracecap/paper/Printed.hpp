// The values printed in Kuchta, Nordaas, Verschaeve, Mortensen and Mardal, "Preconditioners for
// saddle point systems with trace constraints coupling 2D and 1D domains", SIAM J. Sci. Comput. 38
// (2016). They are shown beside ours, and enter no computation.
#pragma once

#include <map>
#include <vector>

namespace TraceCap::driver::printed {

/// By cells a side. Rows of seven run from log10 epsilon^2 = -3 to 3.
using Rows = std::map<int, std::vector<double>>;

inline const Rows qcapCondition{{8, {2.655, 2.969, 4.786, 6.979, 7.328, 7.357, 7.360}},
                                {16, {2.698, 3.323, 5.966, 7.597, 7.697, 7.715, 7.717}},
                                {32, {2.778, 3.905, 7.031, 7.882, 7.818, 7.816, 7.816}},
                                {64, {2.932, 4.769, 7.830, 8.016, 7.855, 7.843, 7.843}},
                                {128, {3.217, 5.857, 8.343, 8.081, 7.868, 7.854, 7.852}},
                                {256, {3.710, 6.964, 8.637, 8.113, 7.872, 7.856, 7.855}}};

inline const Rows wcapCondition{{8, {2.619, 2.627, 2.546, 3.615, 3.998, 4.044, 4.048}},
                                {16, {2.623, 2.653, 2.780, 3.813, 4.023, 4.046, 4.049}},
                                {32, {2.631, 2.692, 3.194, 3.925, 4.036, 4.048, 4.049}},
                                {64, {2.644, 2.740, 3.533, 3.986, 4.042, 4.048, 4.049}},
                                {128, {2.668, 2.788, 3.761, 4.017, 4.046, 4.049, 4.049}},
                                {256, {2.703, 3.066, 3.896, 4.033, 4.047, 4.049, 4.049}}};

inline const Rows qcapIterations{
    {256, {20, 34, 37, 32, 28, 24, 21}},  {512, {22, 34, 34, 30, 26, 24, 20}},
    {1024, {24, 33, 32, 28, 26, 22, 18}}, {2048, {26, 32, 30, 26, 24, 20, 17}},
    {2896, {26, 30, 30, 26, 22, 19, 15}}, {3326, {26, 30, 30, 26, 22, 19, 15}}};

inline const Rows wcapIterations{
    {256, {17, 33, 40, 30, 20, 14, 12}},  {512, {19, 35, 39, 28, 19, 14, 11}},
    {1024, {22, 34, 37, 27, 19, 14, 11}}, {2048, {24, 34, 34, 25, 17, 12, 9}},
    {2896, {25, 32, 32, 24, 16, 11, 8}},  {3326, {25, 32, 32, 25, 16, 13, 11}}};

/// Seconds: Q-cap's multigrid setup, eigenproblem and MINRES; W-cap's multigrid setup and MINRES.
inline const Rows timings{
    {256, {0.075, 0.014, 0.579, 0.078, 0.514}},  {512, {0.299, 0.066, 2.286, 0.309, 2.019}},
    {1024, {1.201, 0.477, 8.032, 1.228, 7.909}}, {2048, {4.983, 3.311, 30.81, 4.930, 30.31}},
    {2896, {9.686, 8.384, 62.67, 10.64, 59.13}}, {3326, {15.94, 12.25, 84.43, 15.65, 82.13}}};
inline const std::vector<double> complexities{2.02, 2.70, 1.92, 2.02, 1.96};

/// The smallest and largest |eigenvalue| and their ratio, the same on every mesh.
inline const std::vector<double> babuskaSpectrum{0.311, 1.750, 5.622};
inline const Rows babuskaIterations{
    {64, {38}}, {128, {40}}, {256, {38}}, {512, {38}}, {1024, {39}}};

/// c1 and c2 on geometry (a), then on (b).
inline const std::vector<double> traceConstants{0.204, 0.499, 0.237, 0.716};
/// On (a) and on (b).
inline const std::vector<double> conditionBounds{9.607, 8.676};

inline constexpr double orderOfConvergence = 1.00;

inline std::vector<double> rowOf(const Rows& rows, int cells) {
  const auto row = rows.find(cells);
  return row == rows.end() ? std::vector<double>() : row->second;
}

}  // namespace TraceCap::driver::printed
