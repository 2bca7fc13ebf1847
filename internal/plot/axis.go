package plot

import (
	"math"
	"strconv"
	"strings"
)

// Axis describes one axis of a chart.
type Axis struct {
	Label string
	Log   bool // values that are not positive are then left out
}

// place returns where a value lies along the axis, which is not finite if nowhere.
func (a Axis) place(v float64) float64 {
	if a.Log {
		return math.Log10(v)
	}
	return v
}

// scale is an axis fitted to some values.
type scale struct {
	Axis
	low, high float64 // places
	ticks     []tick
}

type tick struct {
	place float64
	label string
}

// fit returns a scale that holds the places from low to high, with about count
// round values marked. Whole says that a linear axis counts something.
func (a Axis) fit(low, high float64, count int, whole bool) scale {
	if low > high {
		low, high = 0, 1 // there is no data
	}
	if a.Log {
		return a.fitLog(low, high, count)
	}
	if size := max(math.Abs(low), math.Abs(high), 1e-290); high-low < 1e-9*size {
		low, high = low-size/2, high+size/2
	}
	step := roundStep(high/float64(count) - low/float64(count))
	if whole {
		step = max(step, 1)
	}
	first, last := math.Floor(low/step), math.Ceil(high/step)
	s := scale{Axis: a, low: first * step, high: last * step}
	for k := first; k <= last; k++ {
		s.ticks = append(s.ticks, tick{k * step, number(k * step)})
	}
	return s
}

// fitLog marks powers of ten, and 2 and 5 times them if the range is short.
func (a Axis) fitLog(low, high float64, count int) scale {
	margin := max(0.04*(high-low), (0.7-(high-low))/2)
	s := scale{Axis: a, low: low - margin, high: high + margin}
	step, multiples := math.Ceil((s.high-s.low)/float64(count+1)), []float64{1}
	if 3*(s.high-s.low) <= float64(count+2) {
		multiples = []float64{1, 2, 5}
	}
	for power := step * math.Floor(s.low/step); power <= s.high; power += step {
		for _, m := range multiples {
			v := m * math.Pow10(int(power))
			if place := a.place(v); place >= s.low && place <= s.high {
				s.ticks = append(s.ticks, tick{place, number(v)})
			}
		}
	}
	return s
}

// share returns how far along the scale a place lies, from 0 to 1.
func (s scale) share(place float64) float64 { return (place - s.low) / (s.high - s.low) }

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least v.
func roundStep(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= v {
			return m * power
		}
	}
	return 10 * power
}

// number formats a round value without its rounding noise, and 1e-05 as 1e-5.
func number(v float64) string {
	if size := math.Abs(v); size == 0 {
		return "0"
	} else if size >= 0.00099 && size < 1e6 {
		return strconv.FormatFloat(v, 'g', 12, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 11, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".") + "e" + strconv.Itoa(power)
}
