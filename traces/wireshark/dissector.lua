-- The rest interprets the tables above. It runs after Wireshark's own dissectors, which have decrypted the
-- frame and found its ZCL part.

local ta = Proto("zbee_ta", "ZigBee Telecom Applications")
local malformed = ProtoExpert.new("zbee_ta.malformed", "Malformed payload", expert.group.MALFORMED,
                                  expert.severity.ERROR)
ta.experts = {malformed}

local zcl_part = Field.new("zbee_zcl")
local aps_cluster = Field.new("zbee_aps.cluster")
local nwk_source = Field.new("zbee_nwk.src")
local nwk_destination = Field.new("zbee_nwk.dst")

local PARTITION, RSSI_LOCATION = 0x0016, 0x000b
local STRUCT, NO_DATA, UNKNOWN_TYPE, ATTRIBUTE_ID, EUI64 = 0x4c, 0x00, 0xff, 0xe9, 0xf0
local DEEPEST_COLLECTION = 15
local CUT_SHORT = {}

local function masked(number, mask)
    return mask and UInt64.new(number):band(mask):tonumber() or number
end

-- Fields

local all_fields, field_cache = {}, {}

local function register(key, make)
    if not field_cache[key] then
        field_cache[key] = make()
        all_fields[#all_fields + 1] = field_cache[key]
    end
    return field_cache[key]
end

local function plain_field(kind, filter, label)
    return register(filter .. " " .. kind, function() return ProtoField[kind](filter, label) end)
end

local function number_field(filter, label, data_type, names, mask)
    local bits = data_type.width > 4 and 64 or 8 * data_type.width
    local kind = (data_type.form == "signed" and "int" or "uint") .. bits
    return register(filter .. " " .. kind, function()
        return ProtoField[kind](filter, label, data_type.hex and not mask and base.HEX or base.DEC,
                                data_type.width <= 4 and names or nil, mask)
    end)
end

-- Gives a row of a command, or an attribute, the fields that show it.
local function declare_value(row, filter)
    local data_type = TYPES[row.type]
    if row.type == EUI64 then
        row.field = plain_field("eui64", filter, row.name)
    elseif data_type.form == "octets" then
        row.field = plain_field("bytes", filter, row.name)
    elseif data_type.form == "real" then
        row.field = plain_field("double", filter, row.name)
    elseif data_type.form == "unsigned" or data_type.form == "signed" then
        row.field = number_field(filter, row.name, data_type, row.names)
    else
        row.field = plain_field("string", filter, row.name)
    end
    for _, flag in ipairs(data_type.width <= 4 and row.flags or {}) do
        flag.field = number_field(filter .. "." .. flag.filter, flag.name, data_type, nil, flag.mask)
    end
end

local function declare_rows(rows, prefix)
    for _, row in ipairs(rows) do
        local filter = prefix .. "." .. row.filter
        if row.rows then
            row.field = plain_field("none", filter, row.name)
            declare_rows(row.rows, filter)
        elseif row.kind == "value" then
            row.field = plain_field("string", filter, row.name)
        else
            declare_value(row, filter)
        end
    end
end

local function declare_commands(commands, prefix)
    for _, command in ipairs(commands) do
        command.field = plain_field("none", prefix .. "." .. command.filter, command.name)
        declare_rows(command.rows, prefix .. "." .. command.filter)
    end
end

local cluster_field = plain_field("string", "zbee_ta.cluster", "Cluster")
local command_field = plain_field("string", "zbee_ta.command", "Command")
local surplus_field = plain_field("bytes", "zbee_ta.surplus", "Surplus")
local large_frame_field = plain_field("bytes", "zbee_ta.large_frame", "Large frame")
declare_commands(GLOBAL_COMMANDS, "zbee_ta.global")
for _, cluster in ipairs(CLUSTERS) do
    local prefix = "zbee_ta." .. cluster.filter
    cluster.field = plain_field("none", prefix, cluster.name)
    declare_commands(cluster.commands, prefix)
    for _, attribute in ipairs(cluster.attributes) do
        declare_value(attribute, prefix .. ".attr." .. attribute.filter)
    end
end
ta.fields = all_fields

-- Values. A cursor is {tvb, at}, and running out of bytes raises CUT_SHORT.

local function left(cursor)
    return cursor.tvb:len() - cursor.at
end

local function take(cursor, length)
    if length > left(cursor) then
        error(CUT_SHORT)
    end
    cursor.at = cursor.at + length
    return cursor.tvb:range(cursor.at - length, length)
end

local function take_uint(cursor, width)
    return take(cursor, width):le_uint()
end

local function semi_precision(bits)
    local exponent, mantissa = math.floor(bits / 1024) % 32, bits % 1024
    local magnitude = exponent == 0 and mantissa * 2 ^ -24 or (1024 + mantissa) * 2 ^ (exponent - 25)
    if exponent == 31 then
        magnitude = mantissa == 0 and math.huge or 0 / 0
    end
    return bits >= 0x8000 and -magnitude or magnitude
end

local read_value

local function read_collection(cursor, type_id, depth)
    local element_type = type_id == STRUCT and UNKNOWN_TYPE or take_uint(cursor, 1)
    local count = take_uint(cursor, 2)
    if count == 0xffff or (type_id ~= STRUCT and (element_type == NO_DATA or element_type == UNKNOWN_TYPE)) then
        count = 0
    end
    local texts = {}
    for i = 1, count do
        texts[i] = read_value(cursor, type_id == STRUCT and take_uint(cursor, 1) or element_type, depth + 1).text
    end
    return "[" .. table.concat(texts, ", ") .. "]"
end

local function read_string(cursor, data_type)
    local length = data_type.prefix > 0 and take_uint(cursor, data_type.prefix) or data_type.width
    local invalid = data_type.prefix > 0 and length == 2 ^ (8 * data_type.prefix) - 1
    local range = take(cursor, invalid and 0 or length)
    if range:len() == 0 then
        return {range = range, text = ""}
    end
    return {range = range, text = data_type.form == "text" and range:string(ENC_UTF_8) or range:bytes():tohex(true)}
end

local function read_number(cursor, data_type)
    local range = take(cursor, data_type.width)
    local bytes = range:raw()
    local negative = data_type.form == "signed" and bytes:byte(-1) >= 0x80
    bytes = bytes .. string.rep(negative and "\255" or "\0", 8 - #bytes)
    local wide = (data_type.form == "signed" and Int64 or UInt64).decode(bytes, true)
    return {range = range, text = tostring(wide), number = wide:tonumber()}
end

-- Gives {range, text}, with `number` or `real` if it is one.
function read_value(cursor, type_id, depth)
    local data_type, start = TYPES[type_id], cursor.at
    if not data_type or depth > DEEPEST_COLLECTION then
        error(CUT_SHORT)
    elseif data_type.form == "octets" or data_type.form == "text" then
        return read_string(cursor, data_type)
    elseif data_type.form == "unsigned" or data_type.form == "signed" then
        return read_number(cursor, data_type)
    elseif data_type.form == "real" then
        local range = take(cursor, data_type.width)
        local real = data_type.width == 2 and semi_precision(range:le_uint()) or range:le_float()
        return {range = range, text = string.format("%.15g", real), real = real}
    end
    local text = data_type.form == "collection" and read_collection(cursor, type_id, depth) or ""
    return {range = cursor.tvb:range(start, cursor.at - start), text = text}
end

local function show(tree, row, value)
    local form = TYPES[row.type].form
    local item
    if value.number or form == "octets" then
        item = tree:add_le(row.field, value.range)
    else
        item = tree:add(row.field, value.range, value.real or value.text)
    end
    for _, flag in ipairs(row.flags or {}) do
        if flag.field then
            item:add_le(flag.field, value.range)
        end
    end
    if row.unit then
        item:append_text(" (" .. row.unit .. ")")
    end
    return item
end

-- Payloads. A scope holds a record's values by name, and inherits those of the records around it.

local function scope_within(outer)
    return setmetatable({}, {__index = outer})
end

local function holds(condition, scope)
    if not condition then
        return true
    end
    local value = scope[condition.field]
    return value ~= nil and (masked(value.number, condition.mask) == condition.value) ~= condition.negated
end

local function is_included(row, scope)
    if row.type_field then
        local data_type = scope[row.type_field] and TYPES[scope[row.type_field].number]
        if not data_type or not data_type.analog then
            return false
        end
    end
    return holds(row.when, scope) and holds(row.also, scope)
end

local function read_count(cursor, row, scope)
    if row.count_prefix then
        return take_uint(cursor, row.count_prefix)
    elseif row.count_field then
        return scope[row.count_field] and masked(scope[row.count_field].number, row.count_mask) or 0
    end
    return row.size
end

local function find_attribute(message, id)
    for _, attribute in ipairs(message.cluster.attributes) do
        if attribute.id == id and attribute.to_client == message.client_attributes and
            attribute.manufacturer == message.manufacturer then
            return attribute
        end
    end
end

local function dissect_typed_value(cursor, tree, row, scope, message)
    local type_id = row.type_field and scope[row.type_field].number or take_uint(cursor, 1)
    local value = read_value(cursor, type_id, 0)
    local item = tree:add(row.field, value.range, value.text):append_text(" (" .. TYPES[type_id].name .. ")")
    local attribute = not row.type_field and scope[ATTRIBUTE_ID]
    if attribute and attribute.type == type_id then
        show(item, attribute, value)
    end
end

local dissect_rows

local function dissect_one(cursor, tree, row, scope, message)
    if row.rows then
        local start = cursor.at
        local item = tree:add(row.field, cursor.tvb:range(start, left(cursor)))
        dissect_rows(cursor, item, row.rows, scope_within(scope), message)
        item:set_len(cursor.at - start)
    elseif row.kind == "value" then
        dissect_typed_value(cursor, tree, row, scope, message)
    elseif row.kind == "bytes" then
        scope[row.name] = {range = take(cursor, read_count(cursor, row, scope) or left(cursor))}
        show(tree, row, scope[row.name])
    else
        local value = read_value(cursor, row.type, 0)
        local item = show(tree, row, value)
        scope[row.name] = value
        if row.type == ATTRIBUTE_ID then
            scope[ATTRIBUTE_ID] = find_attribute(message, value.number) or false
            item:append_text(scope[ATTRIBUTE_ID] and " (" .. scope[ATTRIBUTE_ID].name .. ")" or "")
        end
    end
end

local function dissect_list(cursor, tree, row, scope, message)
    local count, done = read_count(cursor, row, scope), 0
    while count and done < count or not count and left(cursor) > 0 do
        local start = cursor.at
        dissect_one(cursor, tree, row, scope_within(scope), message)
        if cursor.at == start then
            error(CUT_SHORT)
        end
        done = done + 1
    end
end

function dissect_rows(cursor, tree, rows, scope, message)
    for _, row in ipairs(rows) do
        if is_included(row, scope) and (left(cursor) > 0 or not row.optional) then
            (row.kind == "list" and dissect_list or dissect_one)(cursor, tree, row, scope, message)
        end
    end
end

-- Frames

local function read_header(cursor)
    local control = take_uint(cursor, 1)
    local message = {frame_type = masked(control, 0x03), to_client = masked(control, 0x08) ~= 0}
    message.manufacturer = masked(control, 0x04) ~= 0 and take_uint(cursor, 2) or 0
    message.sequence = take_uint(cursor, 1)
    message.id = take_uint(cursor, 1)
    return message
end

local function find_cluster(id, message)
    for _, cluster in ipairs(CLUSTERS) do
        if cluster.id == id and (cluster.manufacturer == 0 or cluster.manufacturer == message.manufacturer) then
            return cluster
        end
    end
end

local function find_command(message)
    if message.frame_type == 0 then
        local command = GLOBAL_COMMANDS[message.id + 1]
        message.client_attributes = command and command.of_sender ~= message.to_client
        return command
    end
    message.client_attributes = false
    for _, command in ipairs(message.frame_type == 1 and message.cluster.commands or {}) do
        if command.id == message.id and command.to_client == message.to_client and
            command.manufacturer == message.manufacturer then
            return command
        end
    end
end

-- Gives the message, with its `values`, if the tables know it.
local function dissect_zcl(tvb, cluster_id, tree)
    local cursor = {tvb = tvb, at = 0}
    local whole, message = pcall(read_header, cursor)
    if not whole then
        return nil
    end
    message.cluster = find_cluster(cluster_id, message)
    message.command = message.cluster and find_command(message)
    if not message.command then
        return nil
    end
    message.title = message.cluster.name .. ": " .. message.command.name
    local root = tree:add(ta, tvb:range()):append_text(", " .. message.title)
    root:add(cluster_field, message.cluster.name):set_generated()
    root:add(command_field, tvb:range(cursor.at - 1, 1), message.command.name)
    root:add(message.cluster.field, tvb:range()):set_hidden()
    root:add(message.command.field, tvb:range()):set_hidden()
    local values = {}
    local done, failure = pcall(dissect_rows, cursor, root, message.command.rows, values, message)
    if done then
        message.values = values
        if message.cluster.id == IM.cluster and values.Tlv then
            IM.dissect(values.Tlv.range, message, tree)
        end
        if left(cursor) > 0 then
            root:add(surplus_field, take(cursor, left(cursor)))
        end
    elseif failure == CUT_SHORT then
        root:add_proto_expert_info(malformed)
    else
        error(failure)
    end
    return message
end

-- Partition transfers are put together on the first pass, and shown at the block that completes them.

local transfers, large_frames = {}, {}

function ta.init()
    transfers, large_frames = {}, {}
end

local function add_block(transfer, values, number)
    local first = masked(values.FragmentationOptions.number, 0x01) ~= 0
    local index = first and 0 or values.PartitionIndicator.number
    if first then
        transfer.count = values.PartitionIndicator.number
    end
    if not transfer.blocks[index] then
        transfer.have = transfer.have + 1
    end
    transfer.blocks[index] = values.PartitionedFrame.text
    if not transfer.count or transfer.have < transfer.count then
        return false
    end
    local whole, hex = pcall(table.concat, transfer.blocks, "", 0, transfer.count - 1)
    if whole and #hex > 0 then
        large_frames[number] = {cluster = transfer.cluster, hex = hex}
    end
    return whole
end

local function follow_transfer(message, number)
    local source, destination = nwk_source(), nwk_destination()
    if not source or not destination then
        return
    end
    local key = source.value .. " " .. destination.value .. " " .. message.sequence
    if message.command.name == "WriteHandshakeParam" then
        transfers[key] = transfers[key] or {blocks = {}, have = 0}
        transfers[key].cluster = message.values.PartitionedClusterID.number
    elseif message.command.name == "TransferPartitionedFrame" and transfers[key] and
        add_block(transfers[key], message.values, number) then
        transfers[key] = nil
    end
end

local function dissect_large_frame(large, tree)
    local tvb = ByteArray.new(large.hex):tvb("Large frame")
    tree:add(ta, tvb:range()):set_text("Reassembled Partition transfer"):add(large_frame_field, tvb:range())
    return dissect_zcl(tvb, large.cluster, tree)
end

-- Where Wireshark has no dissector for a cluster it would call the command unknown, and it misreads valid
-- commands of Partition and RSSI Location. For all of those it is given one that shows nothing.
local silent = Proto("zbee_ta_payload", "ZigBee Telecom Applications payload")

function silent.dissector(tvb)
    return tvb:len()
end

local dissectors = DissectorTable.get("zbee.zcl.cluster")
for _, cluster in ipairs(CLUSTERS) do
    local key = cluster.manufacturer * 0x10000 + cluster.id
    cluster.taken_over = key == PARTITION or key == RSSI_LOCATION or not dissectors:get_dissector(key)
    if cluster.taken_over and key <= 0xffff then
        dissectors:add(key, silent)
    end
end

function ta.dissector(_, pinfo, tree)
    local part, cluster = zcl_part(), aps_cluster()
    if not part or not cluster or part.len == 0 then
        return
    end
    local message = dissect_zcl(part.range:tvb(), cluster.value, tree)
    if not message then
        return
    end
    if cluster.value == PARTITION and message.values and not pinfo.visited then
        follow_transfer(message, pinfo.number)
    end
    local carried = large_frames[pinfo.number] and dissect_large_frame(large_frames[pinfo.number], tree)
    if message.cluster.taken_over then
        pinfo.cols.protocol = "ZigBee TA"
        pinfo.cols.info = message.title .. ", Seq: " .. message.sequence ..
                              (carried and ", completes " .. carried.title or "")
    end
end

register_postdissector(ta)
