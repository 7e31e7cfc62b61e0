CREATE DATABASE shop;
CREATE TABLE shop.every_type (
  id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY,
  tiny TINYINT, small SMALLINT, medium MEDIUMINT, plain INT, big BIGINT,
  utiny TINYINT UNSIGNED, usmall SMALLINT UNSIGNED, umedium MEDIUMINT UNSIGNED, ubig BIGINT UNSIGNED,
  filled INT(6) ZEROFILL, flag BOOL, bits BIT(10), single FLOAT, wide DOUBLE, money DECIMAL(8,2), exact DECIMAL(38,18),
  yr YEAR, day DATE, span TIME(6), moment DATETIME(6), stamp TIMESTAMP(3) NULL,
  fixed CHAR(4), label VARCHAR(20) UNIQUE, cased VARCHAR(8) COLLATE utf8mb4_bin,
  tiny_text TINYTEXT, plain_text TEXT, medium_text MEDIUMTEXT, long_text LONGTEXT,
  size ENUM('s', 'm', 'l') DEFAULT 'm', tags SET('a', 'b', 'c'), doc JSON,
  fixed_bytes BINARY(3), bytes VARBINARY(8), tiny_blob TINYBLOB, plain_blob BLOB, medium_blob MEDIUMBLOB, long_blob LONGBLOB,
  doubled BIGINT AS (plain * 2) STORED
);
INSERT INTO shop.every_type VALUES
  (1, -128, -32768, -8388608, -2147483648, -9223372036854775808, 0, 0, 0, 0,
   42, FALSE, b'1', -1.5, -1.7976931348623157e308, -999999.99, -99999999999999999999.999999999999999999,
   1901, '1000-01-01', '-838:59:59', '1000-01-01 00:00:00', '1970-01-02 00:00:01',
   '', '', '', '', '', '', '', 's', '', '[]', '', '', '', '', '', '', DEFAULT),
  (2, 127, 32767, 8388607, 2147483647, 9223372036854775807, 255, 65535, 16777215, 18446744073709551615,
   1234567, TRUE, b'1111111111', 3.25, 0.1, 0.05, 1.234567890123456789,
   2155, '9999-12-31', '838:59:58.999999', '2024-02-29 23:59:59.000001', '2038-01-18 03:14:07.125',
   'ab', 'Café 😀', 'Ab', 'it''s', 'two\nlines', 'a\\b', '日本語', 'l', 'a,c', '{"n": 12345678901234567890}',
   X'00FF', X'00FF80', X'01', X'FE', X'0A0D', X'C328', DEFAULT);
INSERT INTO shop.every_type (id, size) VALUES (3, NULL), (9, NULL);
DELETE FROM shop.every_type WHERE id = 9;
CREATE TABLE shop.child (parent INT UNSIGNED, n INT CHECK (n > 0), FOREIGN KEY (parent) REFERENCES shop.every_type (id));
INSERT INTO shop.child VALUES (2, 5);
CREATE VIEW shop.labels AS SELECT label, n FROM shop.every_type JOIN shop.child ON parent = id;
