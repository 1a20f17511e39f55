// The standard cases, run-time choice of scheme, comparisons and reports. Link `seiche::study`, which adds zlib
// and nlohmann/json.
#pragma once

#include <seiche/seiche.hpp>
#include <seiche/study/comparison_report.hpp>
#include <seiche/study/named_cases.hpp>
#include <seiche/study/named_schemes.hpp>
#include <seiche/study/smoothers.hpp>
#include <seiche/study/validate.hpp>
