// What a thin element of a mesh is made into, and the gas that inflates a closed part.
#pragma once

#include <seiche/structure/elements/laws.hpp>

namespace seiche::inline SEICHE_ABI {

/// Stretches and bends. In 2D it is a strip in plane strain.
struct Shell {
  SolidLaw law{};
  double thickness = 0;  ///< In m.
};

/// Only stretches, and wrinkles in place of bearing compression.
struct Membrane {
  SolidLaw law{};
  double thickness = 0;
};

/// A bar between pins.
struct Truss {
  SolidLaw law{};
  double area = 0;  ///< Of its section, in m^2 (2D: for each metre).
};

/// A truss that goes slack in place of bearing compression.
struct Rope {
  SolidLaw law{};
  double area = 0;
};

/// Has no mass, and keeps (ambient + pressure) V^gamma constant (Li 2022, Eq. 53).
struct Inflation {
  double pressure = 0;  ///< Over the ambient one, in Pa, at the volume that is drawn.
  double gamma = 1.4;
  double ambient = 101325;
};

/// The gas within one closed part, as it is now.
struct Chamber {
  double volume = 0;    ///< In m^3 (2D: for each metre).
  double pressure = 0;  ///< Over the ambient one.
};

namespace detail {

/// Any of the first four.
struct Section {
  SolidLaw law;
  double size;  ///< The thickness, or the area.
  bool is_sheet;
  bool slackens;

  [[nodiscard]] bool bends() const { return is_sheet && !slackens; }
};

}  // namespace detail
}  // namespace seiche::inline SEICHE_ABI
