package scan

import (
	"fmt"
	"math"
)

// MaxBlock is the most bytes that are held in one piece.
const MaxBlock = min(math.MaxInt, 16<<30)

// Block consumes n bytes, or all that there are, and returns a copy of them.
// Its memory follows the bytes that arrive, whatever n promises.
func (s *Source) Block(n int64) ([]byte, error) {
	const step, trusted = 64 << 10, 1 << 30
	block := make([]byte, 0, max(0, min(n, s.Size-s.Offset, trusted)))
	for more := true; more && n > 0; n -= step {
		var data []byte
		if data, more = s.Take(int(min(n, step))); len(data) > MaxBlock-len(block) {
			return nil, fmt.Errorf("offset %d: more data than the limit of %d GiB", s.Offset, (MaxBlock+1)>>30)
		}
		block = append(block, data...)
	}
	return block, nil
}
