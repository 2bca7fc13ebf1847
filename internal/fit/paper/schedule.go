package paper

// Schedule returns the degree of an iteration, counted from 1.
type Schedule func(iteration int) int

// Continuation is the paper's schedule: degrees 1 to top, held for times in the
// ratio top : top−1 : … : 1.
func Continuation(top, iterations int) Schedule {
	shares := top * (top + 1) / 2
	lengths := make([]int, top)
	for i := range lengths {
		lengths[i] = iterations / shares * (top - i)
	}
	// The remainder goes one each to degrees 1…top, then 1…top−1, and so on.
	for left, width := iterations%shares, top; left > 0; width-- {
		for i := 0; i < width && left > 0; i, left = i+1, left-1 {
			lengths[i]++
		}
	}
	return func(iteration int) int {
		for i, length := range lengths {
			if iteration -= length; iteration <= 0 {
				return i + 1
			}
		}
		return top
	}
}
