#pragma once

#include <optional>
#include <variant>
#include <vector>

/// Places on the earth, which is taken for a sphere. Angles are in degrees and lengths in metres.
namespace dictum::store::geo {

inline constexpr double maxLongitude = 180;
/// Where the Web Mercator map ends.
inline constexpr double maxLatitude = 85.05112878;

struct Point {
  bool onMap() const noexcept {
    return longitude >= -maxLongitude && longitude <= maxLongitude && latitude >= -maxLatitude &&
           latitude <= maxLatitude;
  }

  double longitude = 0;
  double latitude = 0;
};

/// Along a great circle.
double distance(Point from, Point to) noexcept;

struct Circle {
  double radius = 0;
};

/// Its width is measured at each latitude, so it spans more degrees on the side of the pole.
struct Box {
  double width = 0;
  double height = 0;
};

/// Its edges are straight on a plane of longitudes and latitudes, and so never cross the 180th meridian.
struct Polygon {
  /// By the even-odd rule.
  bool contains(Point point) const noexcept;
  /// The point of the sphere above the mean of the vertices in space. It may lie off the map.
  Point centroid() const noexcept;

  /// At least three.
  std::vector<Point> vertices;
};

using Shape = std::variant<Circle, Box, Polygon>;

struct Area {
  /// The distance from the centre to a point inside; nothing for a point outside.
  std::optional<double> distanceTo(Point point) const noexcept;

  /// The radius of a circle that is about as large.
  double radius() const noexcept;
  /// No point of the map that is inside differs from the centre by more than these two angles.
  Point reach() const noexcept;

  Point centre;
  Shape shape;
};

}  // namespace dictum::store::geo
