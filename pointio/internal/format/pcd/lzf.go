package pcd

// LZF is a sequence of items, each led by a byte. If its top three bits are
// zero, the other five are one less than a number of literal bytes that follow.
// Otherwise the item repeats earlier output: the three bits, plus the next byte
// if they are all set, are two less than its length, and the five bits and one
// more byte are one less than its distance.
const (
	lzfMaxLiterals = 32
	lzfMinMatch    = 3
	lzfMaxMatch    = 7 + 255 + 2
	lzfMaxDistance = 1 << 13
)

// lzfItem reads the item at the start of packed. Its size is 0 if it is cut
// short, and its distance is 0 if it is literal.
func lzfItem(packed []byte) (length, distance, size int) {
	lead := int(packed[0])
	length, size = lead>>5+2, 2
	if lead < lzfMaxLiterals {
		length, size = lead+1, lead+2
	} else if lead>>5 == 7 {
		size = 3
	}
	switch {
	case size > len(packed):
		return 0, 0, 0
	case lead < lzfMaxLiterals:
		return length, 0, size
	case size == 3:
		length += int(packed[1])
	}
	return length, lead&31<<8 + int(packed[size-1]) + 1, size
}

// decompress checks that packed really holds want bytes before it makes room for them.
func decompress(packed []byte, want int) ([]byte, bool) {
	total := 0
	for rest := packed; len(rest) > 0; {
		length, distance, size := lzfItem(rest)
		if size == 0 || distance > total || length > want-total {
			return nil, false
		}
		total, rest = total+length, rest[size:]
	}
	if total != want {
		return nil, false
	}
	data := make([]byte, 0, want)
	for len(packed) > 0 {
		length, distance, size := lzfItem(packed)
		if distance == 0 {
			data = append(data, packed[1:size]...)
		}
		for ; distance > 0 && length > 0; length -= distance { // a match may overlap itself
			data = append(data, data[len(data)-distance:][:min(length, distance)]...)
		}
		packed = packed[size:]
	}
	return data, true
}

// compress appends data, matching each place with the last that had its hash.
func compress(out, data []byte) []byte {
	const hashBits = 14
	last := make([]int, 1<<hashBits)
	written := 0
	for at := 0; at+lzfMinMatch <= len(data); {
		hash := (uint32(data[at]) | uint32(data[at+1])<<8 | uint32(data[at+2])<<16) * 0x9E3779B1 >> (32 - hashBits)
		distance, length := at-last[hash], 0
		last[hash] = at
		if 0 < distance && distance <= lzfMaxDistance {
			for length < lzfMaxMatch && at+length < len(data) && data[at+length] == data[at+length-distance] {
				length++
			}
		}
		if length < lzfMinMatch {
			at++
			continue
		}
		out = appendLiterals(out, data[written:at])
		out = append(out, byte(min(length-2, 7)<<5|(distance-1)>>8))
		if length-2 >= 7 {
			out = append(out, byte(length-2-7))
		}
		out = append(out, byte(distance-1))
		at += length
		written = at
	}
	return appendLiterals(out, data[written:])
}

func appendLiterals(out, data []byte) []byte {
	for len(data) > 0 {
		n := min(len(data), lzfMaxLiterals)
		out, data = append(append(out, byte(n-1)), data[:n]...), data[n:]
	}
	return out
}
