CREATE TABLE sales (id INT PRIMARY KEY, region VARCHAR(16), product VARCHAR(16) NOT NULL, amount DECIMAL(10,2), sold DATE)
INSERT INTO sales VALUES (1,'north','pen',1.50,'2024-01-05'),(2,'South','ink',20,'2024-01-06'),(3,'NORTH ','pad',3.25,'2024-02-01'),(4,NULL,'pen',NULL,NULL),(5,'south','Pen',7,'2024-02-11'),(6,'éast','ink',7,'2023-12-31')
CREATE TABLE regions (region VARCHAR(16) PRIMARY KEY, boss VARCHAR(16))
INSERT INTO regions VALUES ('East','Eve'),('North','Nan'),('West',NULL)
-- Names of columns
SELECT 1, -1, +2, (3), 1.50, 1e3, 'a' 'b', "q", NULL, null, true, False, 0x41, x'41', b'1', _utf8mb4'z', N'n', DATE'2020-01-02'
SELECT 1  +  2, ( 1+2 ), concat( 'a','b' ), (SELECT 1), 1 a, 2 AS `b c`, 3 'd', 4 AS "e", ' x', - 1, 1 AS `select`, ''
SELECT ID, sales.Region, (amount), `product`, queries_sql.sales.id, count(*) FROM sales WHERE id = 1
SELECT 'it''s', 'a\'b', "a""b", 'a\nb\\c\0d', '\%\_\q', 'é😀' x # comment
SELECT /* c */ 1, /*!40101 2, */ /*!999999 3, */ 4 -- c
SELECT 9223372036854775807, 9223372036854775808, 18446744073709551616, -9223372036854775808, 007, .5, 5., 0.0, -0.0, 1e15, 1e-7
SELECT $$
SELECT
SELEC 1
SELECT 1 FROM
SELECT 'open
SELECT nope
SELECT nope FROM sales
SELECT * FROM nope
SELECT * FROM nope.nope
SELECT nope(1)
SELECT concat()
SELECT *
SELECT x.* FROM sales
SELECT region FROM sales, regions
SELECT 1 FROM sales, sales
SELECT id FROM sales WHERE count(*) > 1
SELECT sum(count(*)) FROM sales
SELECT count(*) c FROM sales GROUP BY c
SELECT id FROM sales ORDER BY 3
SELECT (SELECT id FROM sales)
SELECT (SELECT 1, 2)
? SELECT (1, 2) = 1
SELECT 1 UNION SELECT 1, 2
SELECT * FROM (SELECT 1 a, 2 a) d
SELECT id AS x FROM sales WHERE x = 1
-- Operators
SELECT 1 || 0, 'a' || 'b', 1 && NULL, !1, NOT 1 = 2, 1 = 1 = 1, 2 + 3 * 4, -2 ^ 1, 7 MOD -3, -7 DIV 2, 1 < 2 IS TRUE, 5 BETWEEN 1 AND 9 AND 1
SELECT 9223372036854775807 + 1
SELECT CAST(0 AS UNSIGNED) - 1
SELECT 1e308 * 10
SELECT 18446744073709551615 + 0, 18446744073709551615 > -1, 2147483647 + 1, 4294967296 * 4, 1 / 0, 1 DIV 0, 1 % 0, 1e0 / 0
SELECT 0x41 + 1, x'31' + 1, b'11' + 0, 0x41 = 65, 0x41 = 'A', '9007199254740993' = 9007199254740992, '1e1' = 10, 0.1 + 0.2 = 0.3
SELECT 99999999999999999999999999999999999 + 1, 12345678901234567890.123456789 * 2, 1 / 3 * 3, 2 / 3, -2 / 3, 1.000 / 7.00
SELECT 'a' = 'A', 'a' = 'a  ', 'ß' = 's', 'é' = 'E', 'a' < 'B', 'a\t' < 'a', '😀' = '😁', BINARY 'a' = 'A', 'a' COLLATE utf8mb4_bin = 'A', 'a ' LIKE 'a'
SELECT 'a%' LIKE 'a\%', 'ab' LIKE 'a\%', 'a_' LIKE 'a|_' ESCAPE '|', 'a\\' LIKE 'a\\', 'É' LIKE 'e', 'a\\b' LIKE 'a\\\\b', 'x' NOT LIKE NULL, 'é' LIKE '_'
SELECT 1 IN (2, NULL), 1 IN (1, NULL), 1 NOT IN (2, NULL), (1, 2) IN ((1, 3), (1, 2)), (1, NULL) = (1, 2), (1, 2) < (1, 3), (2, 1) <= (1, 9), (1, 2) <> (1, 2)
SELECT CASE 'a' WHEN 'A' THEN 1 END, CASE WHEN 0 THEN 1 WHEN 'x' THEN 2 ELSE 2.5 END, IF(NULL, 1, 'b'), IFNULL(NULL, 1e0), INTERVAL(5, 1, 5, 9)
SELECT CASE RAND() < 2 WHEN 1 THEN 'y' ELSE 'n' END, LENGTH(UUID()), FLOOR(RAND()) BETWEEN 0 AND 0, PI(), NOW() = CURRENT_TIMESTAMP, DATABASE()
SELECT CHAR(72, NULL, 256), CHAR(195, 169 USING utf8mb4), CONVERT('é' USING utf8mb4), SPACE(2), INET_ATON('10.0.5.9'), INET_NTOA(167773449), SUBSTRING('abc' FROM 2 FOR 1), POSITION('B' IN 'abc'), TRIM(LEADING 'xy' FROM 'xyxyz')
SELECT STR_TO_DATE('03/02/2021', '%d/%m/%Y'), STR_TO_DATE('May 1, 13 9:05 PM', '%M %e, %y %h:%i %p'), STR_TO_DATE('09:30:17', '%T'), STR_TO_DATE('x', '%Y-%m-%d'), STR_TO_DATE('2021-01-02 3.5', '%Y-%m-%d %H.%f')
SELECT INTERVAL 1 DAY + '2020-01-31', '2020-01-31' + INTERVAL 1 MONTH, ADDDATE('2020-01-31', 2), DATE'9999-12-31' + INTERVAL 1 DAY, FROM_UNIXTIME(86400, '%D %M'), DATE(20200102), CAST(123 AS TIME), TIMESTAMP('2020-01-02', '3:4')
-- JSON
SET @j = '{"a": [1, 2.50, {"b":null}], "c d":"x\\"y", "t":true}'
SELECT JSON_EXTRACT(@j, '$.a'), JSON_EXTRACT(@j, '$.a[1]', '$.t'), JSON_EXTRACT(@j, '$."c d"'), JSON_EXTRACT(@j, '$.a[*]'), JSON_EXTRACT(@j, '$.z'), JSON_EXTRACT('{', '$'), JSON_UNQUOTE(JSON_EXTRACT(@j, '$."c d"'))
SELECT JSON_VALUE(@j, '$.a[1]'), JSON_VALUE(@j, '$.t'), JSON_VALUE(@j, '$.a'), JSON_VALUE(@j, '$.a[2].b'), JSON_LENGTH(@j), JSON_LENGTH(@j, '$.t'), JSON_DEPTH(@j), JSON_KEYS(@j), JSON_TYPE(@j), JSON_TYPE('1.5'), JSON_TYPE('1e2')
SELECT JSON_CONTAINS(@j, '1', '$.a'), JSON_CONTAINS(@j, '{"t":true}'), JSON_CONTAINS('[1,2]', '[2,3]'), JSON_CONTAINS_PATH(@j, 'all', '$.a', '$.z'), JSON_QUOTE('a"\n\Z')
SELECT JSON_SET(@j, '$.n', 'v', '$.a[9]', 4), JSON_INSERT(@j, '$.t', 1), JSON_REPLACE(@j, '$.t', NULL, '$.z', 1), JSON_REMOVE(@j, '$.a[0]', '$.t'), JSON_SET('{}', '$.a.b', 1)
SELECT JSON_OBJECT('a', 1, 'b', JSON_ARRAY(1 = 1, TRUE, NULL, 'x')), JSON_OBJECT(), JSON_ARRAY()
SELECT JSON_EXTRACT('{"a":"x"}', '$.a') = 'x', JSON_EXTRACT('{"a":"x"}', '$.a') = '"x"', JSON_EXTRACT('{"a":10}', '$.a') > 9, JSON_EXTRACT('{"a":"5"}', '$.a') + 1, JSON_EXTRACT('{"a":true}', '$.a') = TRUE, JSON_UNQUOTE('"a"') = 'A'
SELECT JSON_ARRAYAGG(amount ORDER BY id), JSON_OBJECTAGG(id, product) FROM sales
-- Clauses
SELECT * FROM sales LIMIT 1, 2
SELECT id FROM sales LIMIT 2 OFFSET 5
SELECT id FROM sales LIMIT 4, 18446744073709551615
SELECT id FROM sales ORDER BY id DESC OFFSET 1 ROWS FETCH FIRST 2 ROWS ONLY
SELECT 1 FROM DUAL WHERE 0
SELECT id FROM sales USE INDEX (PRIMARY) WHERE sold <> '0000-00-00' AND sold >= '2024-1-6' FOR UPDATE
SELECT region, COUNT(*), SUM(amount), AVG(amount), MIN(product), MAX(sold) FROM sales GROUP BY region
SELECT product, id FROM sales GROUP BY product DESC
SELECT YEAR(sold) y, MONTH(sold), COUNT(*) FROM sales GROUP BY y, 2
SELECT id % 2 AS id, COUNT(*) FROM sales GROUP BY id ORDER BY id, 2
SELECT region, product, SUM(amount) FROM sales WHERE id NOT IN (3, 5) GROUP BY region, product WITH ROLLUP
SELECT YEAR(sold) AS y, COUNT(*) FROM sales GROUP BY YEAR(sold) WITH ROLLUP
SELECT IFNULL(product, 'all') AS p, COUNT(*) FROM sales GROUP BY product WITH ROLLUP HAVING COUNT(*) > 1
SELECT id, COUNT(*) FROM sales WHERE 0 GROUP BY id WITH ROLLUP
SELECT id, COUNT(*), SUM(id), BIT_AND(id), GROUP_CONCAT(id) FROM sales WHERE 0
SELECT COUNT(*) FROM sales GROUP BY 0 + 0
SELECT COUNT(*) FROM sales WHERE 0 GROUP BY 'a'
SELECT COUNT(*), SUM(1), MAX(NULL)
SELECT product, SUM(amount) AS amount FROM sales GROUP BY product HAVING amount > 5 ORDER BY amount DESC
SELECT product, SUM(amount) AS amount FROM sales GROUP BY product HAVING SUM(amount) > 5 ORDER BY SUM(amount) + 1
SELECT product, SUM(amount) AS amount FROM sales GROUP BY product ORDER BY -amount, product
SELECT id * 2 AS twice FROM sales HAVING twice > 8
SELECT -id AS id FROM sales ORDER BY id LIMIT 2
SELECT -id AS id FROM sales ORDER BY id + 0 LIMIT 2
~ SELECT product FROM sales GROUP BY product HAVING COUNT(*) > 1 ORDER BY NULL
SELECT DISTINCT product FROM sales ORDER BY product DESC
SELECT DISTINCT product, amount > 5 FROM sales LIMIT 3
SELECT COUNT(DISTINCT region, product), GROUP_CONCAT(id, ':', region ORDER BY 1 DESC SEPARATOR '|'), GROUP_CONCAT(DISTINCT product), GROUP_CONCAT(id ORDER BY id LIMIT 1, 2) FROM sales
SELECT VARIANCE(amount), VAR_SAMP(id), STDDEV_SAMP(id), SUM(amount) / COUNT(*), AVG(id / 3), SUM(id > 2) FROM sales
-- Joins and subqueries
SELECT id, boss FROM sales s JOIN regions r ON r.region = s.region ORDER BY id
SELECT * FROM sales LEFT JOIN regions USING (region) ORDER BY id
SELECT * FROM sales NATURAL RIGHT JOIN regions ORDER BY boss, id
SELECT r.*, s.id FROM regions r LEFT OUTER JOIN (sales s, sales t) ON s.id = t.id AND s.region = r.region AND t.amount > 2 ORDER BY 1
SELECT COUNT(*) FROM sales a, sales b CROSS JOIN regions r WHERE a.id < b.id
SELECT a.id, b.id FROM sales a LEFT JOIN sales b ON b.id = (SELECT MAX(id) FROM sales c WHERE c.product = a.product) ORDER BY a.id
SELECT id, (SELECT boss FROM regions r WHERE r.region = s.region), EXISTS (SELECT 1 FROM sales t WHERE t.amount > s.amount) FROM sales s ORDER BY id
SELECT id, region IN (SELECT region FROM regions), product NOT IN (SELECT boss FROM regions), amount > ALL (SELECT id FROM sales), amount = ANY (SELECT 7) FROM sales ORDER BY id
SELECT id, (product, amount) IN (SELECT product, MAX(amount) FROM sales GROUP BY product) FROM sales ORDER BY id
SELECT product, (SELECT COUNT(*) FROM sales t WHERE t.product = s.product) FROM sales s GROUP BY product
SELECT id, (SELECT t.id FROM sales t WHERE t.id > s.id ORDER BY t.amount DESC, t.id LIMIT 1) FROM sales s ORDER BY id
SELECT (1, 'PEN') = (SELECT id, product FROM sales WHERE id = 1), ((SELECT 1) + 1), ((SELECT 2)), 1 IN ((SELECT 1), 2), (SELECT AVG(id) FROM sales WHERE id < 5 AND id <> 3) * 100000
SELECT id, (SELECT amount FROM sales t WHERE t.id = s.id + 1) / (SELECT MAX(ROUND(amount / 3, 1)) FROM sales t WHERE t.id >= s.id) FROM sales s ORDER BY id
SELECT d.a * 1000, d.* FROM (SELECT product, AVG(id) a FROM sales GROUP BY product) d ORDER BY product
SELECT q * 1000 FROM (SELECT id / 3 AS q FROM sales) d
SELECT * FROM (SELECT id FROM sales ORDER BY id DESC LIMIT 3) d
! SELECT (SELECT SUM(s.id)) FROM sales s
-- Set operations and common tables
SELECT region FROM sales UNION SELECT region FROM regions
SELECT id, product FROM sales WHERE id < 3 UNION ALL SELECT 1.5, NULL UNION ALL SELECT NULL, 3 ORDER BY 1 DESC LIMIT 3
(SELECT id FROM sales ORDER BY id DESC LIMIT 2) UNION ALL (SELECT id FROM sales ORDER BY id LIMIT 1)
SELECT 1 UNION ALL SELECT 1 UNION SELECT 2 UNION ALL SELECT 2
~ SELECT region FROM regions INTERSECT SELECT 'East' UNION SELECT 'x' EXCEPT SELECT 'X'
(SELECT id FROM sales LIMIT 3) ORDER BY id DESC
VALUES (1, 'a'), (2.5, NULL)
WITH a AS (SELECT id FROM sales), b (n) AS (SELECT MAX(id) FROM a) SELECT id, n FROM a, b WHERE id > 4 ORDER BY id
WITH RECURSIVE n (i, s) AS (SELECT 1, CAST('x' AS CHAR(9)) UNION ALL SELECT i + 1, CONCAT(s, i) FROM n WHERE i < 5) SELECT * FROM n
WITH RECURSIVE n AS (SELECT 1 i UNION SELECT i % 3 + 1 FROM n), m AS (SELECT 1 UNION SELECT 2) SELECT SUM(i), (SELECT COUNT(*) FROM m) FROM n
SELECT SUM(seq), COUNT(*) FROM seq_0_to_20_step_3
SELECT seq FROM seq_10_to_1_step_4
-- Windows
SELECT id, ROW_NUMBER() OVER (PARTITION BY region ORDER BY id DESC), DENSE_RANK() OVER (ORDER BY product), SUM(amount) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND CURRENT ROW), AVG(amount) OVER w, MAX(product) OVER w FROM sales WINDOW w AS (PARTITION BY region) ORDER BY id
SELECT id, LAG(product) OVER (ORDER BY id), LEAD(amount, 2) OVER (ORDER BY id), NTILE(4) OVER (ORDER BY id), CUME_DIST() OVER (ORDER BY amount), FIRST_VALUE(sold) OVER (ORDER BY id DESC), COUNT(*) OVER () FROM sales ORDER BY id
SELECT product, SUM(amount) / SUM(SUM(amount)) OVER (), RANK() OVER (ORDER BY SUM(amount) DESC) FROM sales GROUP BY product ORDER BY product
SELECT id FROM sales WHERE ROW_NUMBER() OVER () = 1
-- Variables
SET @a = 1, @b := 'x', @`c d` = 1 / 3, @e = (SELECT MAX(sold) FROM sales), @f = 1e0, @g = x'ff'
SELECT @a + 1, @B, @`c d`, @e, @f, @g, @unset IS NULL
SELECT id, product INTO @a, @b FROM sales WHERE id = 2
SELECT @a, @b
SELECT id FROM sales INTO @a
SELECT @m := MAX(amount) FROM sales
SELECT @m
! SELECT @m := @m + 1 FROM sales
SELECT SQL_CALC_FOUND_ROWS id FROM sales LIMIT 1
SELECT FOUND_ROWS()
SET sql_select_limit = 2
SELECT id FROM sales
SET sql_select_limit = DEFAULT, SESSION sql_mode = 'ANSI_QUOTES,pipes_as_concat,NO_BACKSLASH_ESCAPES'
SELECT "id" || 'a\', @@sql_mode, @@session.autocommit FROM sales WHERE id = 1
SET @@sql_mode = DEFAULT
SELECT @@nope
SET sql_mode = 'nope'
SET autocommit = 7
DO 1, SLEEP(0.01)
! SET time_zone = 'Europe/Paris'
! SELECT 'a' COLLATE utf8mb4_unicode_ci = 'b'
! SELECT YEAR('2020-00-00')
SELECT DATE('0000-02-29'), DATE('1900-02-29'), DATE('2000-02-29'), DATE('2023-02-29'), DATE('2024-02-29')
