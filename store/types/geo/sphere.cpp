#include "store/types/geo/sphere.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dictum::store::geo {

namespace {

/// The value that Redis takes.
constexpr double earthRadius = 6372797.560856;
constexpr double degree = std::numbers::pi / 180;

double meridianDistance(Point from, Point to) noexcept {
  return earthRadius * std::abs(to.latitude * degree - from.latitude * degree);
}

/// For a circle or a box.
Box boxAround(const Shape& shape) noexcept {
  if (const auto* circle = std::get_if<Circle>(&shape)) return {2 * circle->radius, 2 * circle->radius};
  return *std::get_if<Box>(&shape);
}

}  // namespace

double distance(Point from, Point to) noexcept {
  const double across = std::sin((to.longitude * degree - from.longitude * degree) / 2);
  if (across == 0) return meridianDistance(from, to);
  const double along = std::sin((to.latitude * degree - from.latitude * degree) / 2);
  const double haversine =
      along * along + std::cos(from.latitude * degree) * std::cos(to.latitude * degree) * across * across;
  return 2 * earthRadius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

bool Polygon::contains(Point point) const noexcept {
  // Counts the edges that a ray from the point to the east crosses.
  bool inside = false;
  Point previous = vertices.back();
  for (const Point& vertex : vertices) {
    if ((vertex.latitude > point.latitude) != (previous.latitude > point.latitude)) {
      const double crossing = vertex.longitude + (previous.longitude - vertex.longitude) *
                                                     (point.latitude - vertex.latitude) /
                                                     (previous.latitude - vertex.latitude);
      if (point.longitude < crossing) inside = !inside;
    }
    previous = vertex;
  }
  return inside;
}

Point Polygon::centroid() const noexcept {
  double x = 0;
  double y = 0;
  double z = 0;
  for (const auto& [longitude, latitude] : vertices) {
    x += std::cos(latitude * degree) * std::cos(longitude * degree);
    y += std::cos(latitude * degree) * std::sin(longitude * degree);
    z += std::sin(latitude * degree);
  }
  return {std::atan2(y, x) / degree, std::atan2(z, std::hypot(x, y)) / degree};
}

std::optional<double> Area::distanceTo(Point point) const noexcept {
  if (const auto* polygon = std::get_if<Polygon>(&shape))
    return polygon->contains(point) ? std::optional(distance(centre, point)) : std::nullopt;
  if (const auto* circle = std::get_if<Circle>(&shape)) {
    const double length = distance(centre, point);
    return length <= circle->radius ? std::optional(length) : std::nullopt;
  }
  const Box box = boxAround(shape);
  if (meridianDistance(centre, point) > box.height / 2 ||
      distance(point, {centre.longitude, point.latitude}) > box.width / 2)
    return std::nullopt;
  return distance(centre, point);
}

double Area::radius() const noexcept {
  if (const auto* polygon = std::get_if<Polygon>(&shape)) {
    double farthest = 0;
    for (const Point& vertex : polygon->vertices) farthest = std::max(farthest, distance(centre, vertex));
    return farthest;
  }
  if (const auto* circle = std::get_if<Circle>(&shape)) return circle->radius;
  const Box box = boxAround(shape);
  return std::hypot(box.width / 2, box.height / 2);
}

// By the haversine formula, two points that are an arc `a` apart, and no nearer to a pole than latitude `l`,
// differ in longitude by at most 2 asin(sin(a / 2) / cos(l)).
Point Area::reach() const noexcept {
  if (const auto* polygon = std::get_if<Polygon>(&shape)) {
    Point most;
    for (const auto& [longitude, latitude] : polygon->vertices)
      most = {std::max(most.longitude, std::min(std::abs(longitude - centre.longitude), maxLongitude)),
              std::max(most.latitude, std::abs(latitude - centre.latitude))};
    return most;
  }
  const Box box = boxAround(shape);
  const double latitudes = std::min(box.height / 2 / earthRadius / degree, 180.0);
  const double nearestPole = std::min(std::abs(centre.latitude) + latitudes, maxLatitude);
  const double arc = std::min(box.width / 2 / earthRadius, std::numbers::pi);
  const double sine = std::sin(arc / 2) / std::cos(nearestPole * degree);
  return {sine < 1 ? 2 * std::asin(sine) / degree : maxLongitude, latitudes};
}

}  // namespace dictum::store::geo
