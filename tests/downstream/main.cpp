#include <seiche/seiche.hpp>

#include <iostream>

seiche::Scene<2> dam_break();

int main() try {
  seiche::scheme::Wcgimp<2> stepper{dam_break()};
  stepper.advance_to(0.3);
  // Ritter's front, at 2 sqrt(g H) t, bounds any real one.
  const double advance = seiche::Front<2>{}(stepper)-1.2;
  std::cout << "the front advanced by " << advance << " m\n";
  return advance > 0.4 && advance < 2 * std::sqrt(9.8 * 0.6) * 0.3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
