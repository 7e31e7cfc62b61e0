/*M!999999\- enable the sandbox mode */ 

CREATE DATABASE /*!32312 IF NOT EXISTS*/ `rowhook` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci */;

USE `rowhook`;
/*!40101 SET @saved_cs_client     = @@character_set_client */;
/*!40101 SET character_set_client = utf8mb4 */;
CREATE TABLE `routines` (
  `name` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `format` int(11) NOT NULL,
  `revision` char(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `spelling` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `kind` varchar(16) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `language` varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `parameters` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL,
  `returns` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL,
  `is_deterministic` tinyint(4) NOT NULL,
  `comment` mediumtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  `file` text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL,
  `body` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
/*!40101 SET character_set_client = @saved_cs_client */;
INSERT INTO `routines` VALUES
('avgcost',1,'ac4397e0-99ab-42e3-b0d1-1319eb0a9496','avgcost','aggregate','C',NULL,'REAL',0,'',NULL,'example_udfs.so'),
('js greet',1,'97fa919f-a9c2-47d6-bcdd-5c13f423d9a4','js greet','function','JAVASCRIPT','`who` VARCHAR(20), `n` TINYINT UNSIGNED','TEXT',0,'',NULL,' return `😀 ${who}`.repeat(n) '),
('js_own_names',1,'cd9d72f3-3dee-4010-95a0-4d0080aa91fe','js_own_names','function','JAVASCRIPT','','TEXT',0,'',NULL,' const URL = \'u\', Decimal = \'d\'; let btoa = \'b\'; return URL + Decimal + btoa '),
('js_repeat',1,'022eef3e-6e33-4f11-abf2-09b031dc7b7c','js_repeat','procedure','JAVASCRIPT',NULL,NULL,0,'',NULL,' export function row(ctx, r) { for (const _ of ctx.args) ctx.emit(r) } '),
('js_values',1,'5f24dfd2-2b49-4616-85b0-f1deed0141f3','js_values','function','JAVASCRIPT','`d` DECIMAL(30,18), `j` JSON','TEXT',0,'',NULL,' return [typeof d, d, typeof j, j].join(\' \') '),
('js_weighted',1,'e34d8869-0801-4d51-828f-4804ca5c8481','js_weighted','aggregate','JAVASCRIPT','`x` DOUBLE, `w` DOUBLE','DOUBLE',0,'','weighted_avg.js','// The average of x, weighted by w. Rows in which either is NULL are skipped.\n//   CREATE AGGREGATE FUNCTION weighted_avg(x DOUBLE, w DOUBLE) RETURNS DOUBLE LANGUAGE JAVASCRIPT AS FILE \'weighted_avg.js\'\nexport function init() {\n  return { sum: 0, weight: 0 };\n}\n\nexport function add(state, x, w) {\n  if (x === null || w === null) return;\n  state.sum += x * w;\n  state.weight += w;\n}\n\nexport function result(state) {\n  return state.weight === 0 ? null : state.sum / state.weight;\n}\n'),
('lua_top',1,'c20723a3-af37-4658-bc26-f60897942fea','lua_top','procedure','LUA','`n` INT',NULL,0,'','top_n.lua','-- The first n rows of each group.\n--   SELECT region, product, amount FROM sales ORDER BY amount DESC PROCEDURE LUA(\'top_n.lua\', 3) PARTITION BY region\nlocal limit, seen\n\nfunction init(ctx)\n  limit = ctx.args[1]\n  if type(limit) ~= \'number\' then error(\'give the number of rows to keep\') end\nend\n\nfunction begin_group(ctx, key)\n  seen = 0\nend\n\nfunction row(ctx, r)\n  seen = seen + 1\n  if seen <= limit then ctx.emit(r) end\nend\n'),
('lua_total',1,'32403c59-e973-4cff-a76f-86569dbe92b2','lua_total','aggregate','LUA','`x` DOUBLE','DECIMAL(10,2)',0,'',NULL,'\n  function init() return { sum = 0 } end\n  function add(s, x) s.sum = s.sum + x end\n  function result(s) return s.sum end\n'),
('lua_twice',1,'f7de6c5e-6518-4367-baaf-08e49ae09505','Lua_Twice','function','LUA','`x` INT','BIGINT',1,'it\'s 2× \\ x',NULL,'return x and x * 2'),
('myfunc_int',1,'898edc4c-4aac-4c18-9ae0-6de38a7de70e','myfunc_int','function','C',NULL,'INTEGER',0,'',NULL,'example_udfs.so');
