// The standard cases, run-time choice of scheme, and reports. Link `seiche::study`, which adds zlib and
// nlohmann/json.
#pragma once

#include <seiche/seiche.hpp>
#include <seiche/study/named_cases.hpp>
#include <seiche/study/named_schemes.hpp>
#include <seiche/study/report.hpp>
#include <seiche/study/run_case.hpp>
#include <seiche/study/summary.hpp>
