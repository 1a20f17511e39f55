// The standard cases, chosen at run time.
#pragma once

#include <seiche/cases/airbags.hpp>
#include <seiche/cases/bagnold.hpp>
#include <seiche/cases/bars.hpp>
#include <seiche/cases/bubble.hpp>
#include <seiche/cases/bullet.hpp>
#include <seiche/cases/cantilever.hpp>
#include <seiche/cases/cavity.hpp>
#include <seiche/cases/channel.hpp>
#include <seiche/cases/dam_break.hpp>
#include <seiche/cases/diving_bell.hpp>
#include <seiche/cases/elastic_gate.hpp>
#include <seiche/cases/elastic_obstacle.hpp>
#include <seiche/cases/floating_block.hpp>
#include <seiche/cases/floating_box.hpp>
#include <seiche/cases/flume.hpp>
#include <seiche/cases/hydrostatic.hpp>
#include <seiche/cases/kleefsman.hpp>
#include <seiche/cases/oblique_cylinder.hpp>
#include <seiche/cases/poiseuille.hpp>
#include <seiche/cases/riemann.hpp>
#include <seiche/cases/sine_wave.hpp>
#include <seiche/cases/slam.hpp>
#include <seiche/cases/sloshing.hpp>
#include <seiche/cases/standing_wave.hpp>
#include <seiche/cases/water_drop.hpp>
#include <seiche/cases/wedge.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace seiche::inline SEICHE_ABI {

/// A case of any dimension.
using AnyCase =
    std::variant<std::shared_ptr<const Case<1>>, std::shared_ptr<const Case<2>>, std::shared_ptr<const Case<3>>>;

/// The one list of them.
inline std::vector<AnyCase> named_cases() {
  return {std::make_shared<cases::DamBreak<2>>(),
          std::make_shared<cases::DamBreak<3>>(),
          std::make_shared<cases::Riemann>(),
          std::make_shared<cases::SineWave>(),
          std::make_shared<cases::Hydrostatic>(),
          std::make_shared<cases::StandingWave>(),
          std::make_shared<cases::Poiseuille>(),
          std::make_shared<cases::Cavity>(),
          std::make_shared<cases::Sloshing>(),
          std::make_shared<cases::Kleefsman>(),
          std::make_shared<cases::Bars>(),
          std::make_shared<cases::WaterDrop>(),
          std::make_shared<cases::Channel>(),
          std::make_shared<cases::Flume>(),
          std::make_shared<cases::FloatingBlock>(),
          std::make_shared<cases::Cantilever>(),
          std::make_shared<cases::FloatingBox>(),
          std::make_shared<cases::Wedge>(),
          std::make_shared<cases::ElasticObstacle<2>>(),
          std::make_shared<cases::ElasticObstacle<3>>(),
          std::make_shared<cases::ElasticGate>(),
          std::make_shared<cases::ObliqueCylinder>(),
          std::make_shared<cases::Bullet>(),
          std::make_shared<cases::Airbags>(),
          std::make_shared<cases::Bagnold>(),
          std::make_shared<cases::DivingBell>(),
          std::make_shared<cases::Bubble>(),
          std::make_shared<cases::Slam>()};
}

inline AnyCase named_case(std::string_view name) {
  std::vector<std::string> names;
  for (const AnyCase& problem : named_cases()) {
    names.push_back(std::visit([](const auto& typed) { return typed->name(); }, problem));
    if (names.back() == name) return problem;
  }
  detail::fail("there is no case '", name, "'; use one of: ", names);
}

}  // namespace seiche::inline SEICHE_ABI
