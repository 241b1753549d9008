/* What cells see: the rows around each of them, with a lane for each cell. */

/* The cells that are judged together. */
typedef struct {
    uint32_t cell[LANES];   /* packed coordinates */
    uint32_t strips[LANES]; /* where its pattern's strips start, after the team's first */
    uint64_t random[LANES]; /* its draw, which breaks ties */
} movers;

/* Loads eight rows for each lane, and transposes them into one vector for each row. */
KERNEL INLINE void load_rows(const uint16_t *strip, uint32_t pitch, const uint32_t *index,
                             vector shift, vector *restrict rows) {
    vector v[4][PIECE];
    UNROLL for (int j = 0; j < PIECE; j++) {
        v[0][j] = load_pieces(strip, strip + pitch, index, shift, j);
    }
    UNROLL for (int pass = 0; pass < 3; pass++) {
        UNROLL for (int j = 0; j < PIECE / 2; j++) {
            v[pass + 1][2 * j] = zip_low(v[pass][j], v[pass][j + PIECE / 2]);
            v[pass + 1][2 * j + 1] = zip_high(v[pass][j], v[pass][j + PIECE / 2]);
        }
    }
    UNROLL for (int j = 0; j < PIECE; j++) {
        rows[j] = v[3][j];
    }
}

/* Fills the window with what each cell sees around it. */
KERNEL INLINE void look(const torus *t, int dims, const neighbourhood *n,
                        const uint16_t *strips, const movers *m) {
    strip_layout s = n->strips;
    for (const pane *p = n->panes; p < n->panes + n->pane_count; p++) {
        uint32_t index[LANES];
        lanes shift;
        for (int i = 0; i < LANES; i++) {
            point cell = unpack_point(t, dims, m->cell[i]);
            uint32_t z = dims == 3 ? (uint32_t)wrap(cell.z + p->corner.z, t->side.z) : 0;
            uint32_t before = (uint32_t)(cell.x + s.margin.x + p->corner.x - 1);
            index[i] = m->strips[i] + z * (uint32_t)plane_size(s) + before / 16 * s.pitch +
                       (uint32_t)(cell.y + s.margin.y + p->corner.y);
            shift.lane[i] = (uint16_t)(before % 16 + 1);
        }
        vector *rows = n->window + p->at;
        for (uint32_t row = 0; row < p->rows; row += PIECE)
            load_rows(strips + row, s.pitch, index, shift.all, rows + row);
        /* Lifted, the mover neither blocks nor attracts itself. */
        rows[-p->corner.y] &= (uint16_t)~p->mover;
    }
}
