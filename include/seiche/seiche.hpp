// All of the library that needs only Eigen and xsimd. The cases and reports are in <seiche/study.hpp>.
#pragma once

#include <seiche/core/version.hpp>
#include <seiche/io/gauges.hpp>
#include <seiche/io/job.hpp>
#include <seiche/io/motion_table.hpp>
#include <seiche/io/particle_table.hpp>
#include <seiche/io/progress.hpp>
#include <seiche/io/surface_file.hpp>
#include <seiche/io/vtk.hpp>
#include <seiche/io/wall_maps.hpp>
#include <seiche/measure/checkerboard.hpp>
#include <seiche/measure/contact_pressure.hpp>
#include <seiche/measure/cost.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/impacts.hpp>
#include <seiche/measure/low_pass.hpp>
#include <seiche/measure/natural_frequency.hpp>
#include <seiche/measure/noise.hpp>
#include <seiche/measure/norms.hpp>
#include <seiche/measure/settled.hpp>
#include <seiche/measure/spectrum.hpp>
#include <seiche/measure/wall_gauges.hpp>
#include <seiche/measure/wave_fit.hpp>
#include <seiche/stepper/run.hpp>
#include <seiche/stepper/schemes.hpp>
