#include <seiche/seiche.hpp>

seiche::Scene<2> dam_break() {
  seiche::Scene<2> scene{{.size = {3.22, 2.0}, .cell = 0.1}};
  scene.fill(seiche::Box<2>{{0, 0}, {1.2, 0.6}});
  return scene;
}
