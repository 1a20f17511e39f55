// All of the library that needs only Eigen and xsimd. The cases and reports are in <seiche/study.hpp>.
#pragma once

#include <seiche/core/version.hpp>
#include <seiche/io/job.hpp>
#include <seiche/io/progress.hpp>
#include <seiche/io/read/gmsh.hpp>
#include <seiche/io/read/motion_table.hpp>
#include <seiche/io/read/particle_table.hpp>
#include <seiche/io/read/surface_file.hpp>
#include <seiche/io/write/gauges.hpp>
#include <seiche/io/write/surface_vtk.hpp>
#include <seiche/io/write/vtk.hpp>
#include <seiche/io/write/wall_maps.hpp>
#include <seiche/measure/air_gauges.hpp>
#include <seiche/measure/cavity_shape.hpp>
#include <seiche/measure/checkerboard.hpp>
#include <seiche/measure/contact_pressure.hpp>
#include <seiche/measure/cost.hpp>
#include <seiche/measure/flow_gauges.hpp>
#include <seiche/measure/impacts.hpp>
#include <seiche/measure/low_pass.hpp>
#include <seiche/measure/mass_gauges.hpp>
#include <seiche/measure/natural_frequency.hpp>
#include <seiche/measure/noise.hpp>
#include <seiche/measure/norms.hpp>
#include <seiche/measure/settled.hpp>
#include <seiche/measure/spectrum.hpp>
#include <seiche/measure/wall_gauges.hpp>
#include <seiche/measure/wave_fit.hpp>
#include <seiche/scene/wavemaker.hpp>
#include <seiche/stepper/run.hpp>
#include <seiche/stepper/schemes.hpp>
#include <seiche/structure/elements/elastic_body.hpp>
#include <seiche/structure/elements/thin_meshes.hpp>
#include <seiche/structure/rigid/baffle.hpp>
#include <seiche/structure/rigid/rigid_body.hpp>

#ifdef SEICHE_COMPILED
#include <seiche/compiled.hpp>
#endif
