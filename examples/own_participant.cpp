// A participant of your own: a screen that resists the flow through it, and sums the impulse that it takes.
#include <seiche/seiche.hpp>

#include <iostream>

using namespace seiche;

struct Screen : Participant<2, double> {
  double rate = 20;  ///< In 1/s.
  double impulse = 0;

  void add_forces(Flow<2, double>& /*flow*/, MomentumField<2, double>& momentum, const Step& step) override {
    const auto taken = [&](const Node<2>& node) {
      const bool within = std::abs(node.position()[0] - 1) < 0.1;
      return within ? -std::expm1(-rate * step.kick()) * momentum[node][0] : 0;
    };
    impulse += reduce_nodes(momentum, [&](const Node<2>& node) { return join(taken(node)); })[0];
    for_each_node(into(momentum), [&](const Node<2>& node) { momentum[node][0] -= taken(node); });
  }

  void archive(Archive& archive) override { archive("impulse", impulse); }
};

int main() try {
  Scene<2> scene{{.size = {4, 1}, .cell = 0.04}};
  scene.fill(Box<2>{{0, 0}, {0.8, 0.6}});
  scheme::ImpmAffine<2> stepper{scene};
  stepper.add(Screen{});
  stepper.advance_to(0.6);
  const double impulse = stepper.participant<Screen>().impulse;
  std::cout << "the screen took " << impulse << " N s/m\n";
  return impulse > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
