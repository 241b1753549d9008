/* Measurements of finished patterns. ca.h describes their arguments. */

KERNEL static ca_status particle_sizes(const ca_domain *domain, bool periodic,
                                       const uint8_t *patterns, uint32_t count,
                                       uint32_t *particles, uint32_t *sizes, arena *space,
                                       ca_stop stop) {
    row_layout layout = rows_of(domain);
    uint32_t cells = volume(domain);
    uint64_t *rows = TAKE(space, uint64_t, (uint64_t)layout.count *layout.pitch);
    labelling labels = make_labelling(layout, cells, space);
    if (!space->memory)
        return CA_OK;

    for (uint32_t i = 0; i < count && !*stop; i++) {
        pack_rows(layout, patterns + (size_t)i * cells, rows);
        uint32_t runs = label(labels, domain, rows, periodic, stop), found = 0;
        for (uint32_t r = 0; r < runs; r++) {
            sizes[found] = labels.size[r];
            found += labels.size[r] > 0;
        }
        sizes += particles[i] = found;
    }
    return *stop ? CA_STOPPED : CA_OK;
}

/* One pattern against `count` others, which share the loads of its words. */
KERNEL INLINE void distances_from(const uint64_t *a, const uint64_t *b, size_t count,
                                  size_t words, uint32_t *distances) {
    uint64_t differing[4] = {0};
    for (size_t k = 0; k < words; k++)
        for (size_t j = 0; j < count; j++)
            differing[j] += count_bits(a[k] ^ b[j * words + k]);
    for (size_t j = 0; j < count; j++)
        distances[j] = (uint32_t)differing[j];
}

#ifndef HAS_FOUR_DISTANCES
/* The same for four others, which is the bulk of the work. */
KERNEL INLINE void four_distances(const uint64_t *a, const uint64_t *b, size_t words,
                                  uint32_t *distances) {
    distances_from(a, b, 4, words, distances);
}
#endif

KERNEL static ca_status l1_distances(const uint64_t *a, uint32_t a_count, const uint64_t *b,
                                     uint32_t b_count, uint32_t words, uint32_t *distances,
                                     ca_stop stop) {
    for (uint32_t i = 0; i < a_count; i++, a += words, distances += b_count) {
        size_t j = 0;
        for (; j + 4 <= b_count && !*stop; j += 4)
            four_distances(a, b + j * words, words, distances + j);
        for (; j < b_count && !*stop; j++)
            distances_from(a, b + j * words, 1, words, distances + j);
    }
    return *stop ? CA_STOPPED : CA_OK;
}
