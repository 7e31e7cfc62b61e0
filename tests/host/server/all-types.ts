/** A table with a column of every type, and rows of its extremes, its zeros and NULL. */
export const ALL_TYPES = `
  SET SESSION sql_mode = '';
  CREATE TABLE all_types (
    id INT PRIMARY KEY, ti TINYINT, tu TINYINT UNSIGNED, si SMALLINT, su SMALLINT UNSIGNED, mi MEDIUMINT,
    i INT, iu INT UNSIGNED, iz INT(6) ZEROFILL, bi BIGINT, bu BIGINT UNSIGNED, y YEAR,
    f FLOAT, f2 FLOAT(8,2), d DOUBLE, d3 DOUBLE(12,3), de DECIMAL(30,10), dz DECIMAL(6,2) ZEROFILL, b BIT(12),
    da DATE, t TIME, t3 TIME(3), dt DATETIME, dt6 DATETIME(6), ts TIMESTAMP(2) NULL,
    c CHAR(5), v VARCHAR(20) COLLATE utf8mb4_unicode_ci, l VARCHAR(10) CHARACTER SET latin1 COLLATE latin1_german1_ci,
    tx TEXT, tl MEDIUMTEXT CHARACTER SET latin1, lt LONGTEXT, e ENUM('a','bé'), s SET('x','y'), j JSON,
    bn BINARY(3), vb VARBINARY(9), bl BLOB, g GEOMETRY
  );
  INSERT INTO all_types VALUES
    (1, -128, 255, -32768, 65535, -8388608, -2147483648, 4294967295, 42, -9223372036854775808, 18446744073709551615,
     2155, 1.2345678, -123.45, 1.7976931348623157e308, 0.125, -12345678901234567890.0123456789, 1.5, b'101000000001',
     '9999-12-31', '-838:59:59', '100:00:00.120', '2024-02-29 23:59:59', '2024-02-29 00:00:00.000001',
     '2001-02-03 04:05:06.78', 'ab', 'é😀 ', 'Ä€', REPEAT('é', 300), 'ß', 'a\\\\b''c"\\0\\n', 'bé', 'x,y', '{"a": [1]}',
     x'00ff', x'275c00fe', x'fbfcfdfeff', POINT(1, 2)),
    (2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, '0000-00-00', 0, 0, '2020-00-15', 0, 0,
     '', '', '', '', '', '', 'a', '', 'null', '', '', '', NULL);
  INSERT INTO all_types (id) VALUES (3);
  SET SESSION sql_mode = DEFAULT`;
