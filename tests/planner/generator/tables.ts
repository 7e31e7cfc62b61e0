/** No two texts are equal but for their case, outside `code`: the server may keep either of such values. */
export const GENERATED_TABLES = [
  'DROP VIEW IF EXISTS early',
  'DROP TABLE IF EXISTS item, part, keyless, target',
  `CREATE TABLE item (id INT PRIMARY KEY, n INT, g VARCHAR(20), d DECIMAL(8,2), w DOUBLE, born DATE, seen DATETIME(3),
     grade ENUM('small','medium','large'), doc JSON, code VARCHAR(8) COLLATE utf8mb4_bin,
     word VARCHAR(8) COLLATE utf8mb4_unicode_ci, west VARCHAR(8) CHARACTER SET latin1, raw_day VARCHAR(12), KEY (n))`,
  `INSERT INTO item VALUES
     (1, 5, 'north', 10.50, 0.5, '2024-01-31', '2024-01-31 23:59:59.999', 'large', '{"a": 1, "b": [1, 2]}', 'ab', 'café', 'café', '2024-01-31'),
     (2, 0, 'south', -3.25, 2, '2024-02-29', '2024-02-29 00:00:00', 'small', '{"a": 2, "b": []}', 'AB', 'north', 'été', '2024-02-29'),
     (3, NULL, 'north', 7.00, NULL, NULL, NULL, 'medium', NULL, 'north', NULL, 'north', 'soon'),
     (4, 5, NULL, NULL, 8, '2023-12-01', '1999-12-31 12:00:00.5', NULL, '{"b": [5]}', NULL, 'ab', NULL, NULL),
     (5, -2, 'it''s;', 0.00, -1.25, '2024-01-31', '2024-01-31 00:00:00', 'small', '{"a": -2, "b": [3, 3]}', 'North', 'small', '', '2023-12-01'),
     (6, 9, NULL, 99.99, 0.25, '2024-06-15', '2024-06-15 08:30:00.25', 'large', '{"a": 9, "b": [0]}', '', '', 'ab', '2024-06-15'),
     (7, 3, 'żółw', 7.00, 2, '2024-02-29', '2024-03-01 00:00:00.001', 'medium', '{"a": 1, "b": [7, 1]}', 'ab', 'żółw', 'south', '2024-02-29'),
     (8, 0, '', 1.10, 16, '2025-03-03', '2025-03-03 03:03:03.003', 'small', '{"a": 0, "b": [2]}', 'x', 'south', 'x', '2025-03-03')`,
  'CREATE TABLE part (k INT, place INT, label VARCHAR(20), cost DECIMAL(6,3), PRIMARY KEY (k, place))',
  `INSERT INTO part VALUES (1, 1, 'one', 1.5), (2, 1, 'north', 0.125), (2, 2, 'small', NULL), (6, 1, 'ab', -4),
     (6, 3, 'one', 7), (10, 1, NULL, 7)`,
  'CREATE TABLE keyless (x INT, y VARCHAR(20))',
  "INSERT INTO keyless VALUES (1, 'one'), (1, 'one'), (2, 'north'), (NULL, NULL), (5, 'ab'), (0, '')",
  'CREATE TABLE target (id INT PRIMARY KEY, whole BIGINT, exact DECIMAL(20,6), note VARCHAR(200), since DATE)',
  "INSERT INTO target VALUES (2, 2, 2.5, 'two', NULL), (3, NULL, NULL, NULL, '2020-02-02')",
  'CREATE VIEW early AS SELECT * FROM item WHERE id < 7',
];

export const CREATE_PROCEDURE = 'CREATE PROCEDURE show_both(a BIGINT, b VARCHAR(200)) SELECT a, b';

/** What a write may have changed. */
export const CONTENTS = {
  item: 'SELECT id, n, g, d, born, grade FROM item ORDER BY id',
  part: 'SELECT * FROM part ORDER BY k, place',
  keyless: 'SELECT * FROM keyless ORDER BY x, y',
  target: 'SELECT * FROM target ORDER BY id',
};
