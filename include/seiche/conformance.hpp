// Checks that a policy of your own keeps the contract of its axis. They need only Eigen and xsimd.
#pragma once

#include <seiche/conformance/fluid.hpp>
#include <seiche/conformance/quadrature.hpp>
#include <seiche/conformance/shape.hpp>
#include <seiche/conformance/smoother.hpp>
