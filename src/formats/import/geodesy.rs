//! Distances on the earth.

use std::sync::LazyLock;

use geographiclib_rs::{Geodesic, InverseGeodesic};

/// Longitude and latitude, or a drawing's x and y.
pub type Position = [f64; 2];

const EARTH_RADIUS_KM: f64 = 6371.0;

static SPHERE: LazyLock<Geodesic> = LazyLock::new(|| Geodesic::new(EARTH_RADIUS_KM * 1e3, 0.0));
static WGS_84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

fn km_on(earth: &Geodesic, [from_lon, from_lat]: Position, [to_lon, to_lat]: Position) -> f64 {
    let metres: f64 = earth.inverse(from_lat, from_lon, to_lat, to_lon);
    metres / 1e3
}

pub fn is_on_earth([lon, lat]: Position) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}

pub fn great_circle_km(from: Position, to: Position) -> f64 {
    km_on(&SPHERE, from, to)
}

/// On the ellipsoid, as GIS tools measure it.
pub fn km_along(line: &[Position]) -> f64 {
    line.windows(2)
        .map(|pair| km_on(&WGS_84, pair[0], pair[1]))
        .sum()
}

/// A place as a vector from the earth's centre, in km. Such vectors can be averaged and compared
/// quickly, with no special case at the date line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    pub fn of(position: Position) -> Self {
        let [lon, lat] = position.map(f64::to_radians);
        Self(
            [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
                .map(|it| it * EARTH_RADIUS_KM),
        )
    }

    pub fn position(self) -> Position {
        let [x, y, z] = self.0;
        [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
    }

    pub fn plus(self, other: Self, weight: f64) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] + other.0[axis] * weight))
    }

    /// Of the straight line through the earth, in km².
    pub fn squared_distance(self, other: Self) -> f64 {
        self.plus(other, -1.0).0.iter().map(|it| it * it).sum()
    }
}
