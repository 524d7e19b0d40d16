-- The interaction model. IM.dissect shows the TLV of one action.
do
    local protocol = Proto("zbee_im", "Interaction Model (tasim's carriage)")
    local malformed = ProtoExpert.new("zbee_im.malformed", "Malformed action", expert.group.MALFORMED,
                                      expert.severity.ERROR)
    protocol.experts = {malformed}
    local MALFORMED, END_OF_CONTAINER = {}, 0x18
    local TAG_WIDTHS = {[0] = 0, 1, 2, 4, 2, 4, 6, 8}
    local fields, all_fields = {}, {}

    local function declare(kind, name, ...)
        local filter = "zbee_im." .. name:gsub("(%l)(%u)", "%1_%2"):lower()
        if not fields[kind .. name] then
            fields[kind .. name] = ProtoField[kind](filter, name, ...)
            all_fields[#all_fields + 1] = fields[kind .. name]
        end
        return fields[kind .. name]
    end

    local function declare_rows(rows)
        for _, row in ipairs(rows) do
            if row.rows then
                declare_rows(row.rows)
            elseif row.kind == "number" then
                row.field = declare(row.wide and "uint64" or "uint32", row.name,
                                    (row.name == "Cluster" or row.name == "Node") and base.HEX or base.DEC,
                                    row.name == "Status" and IM.statuses or nil)
            else
                row.field = declare(row.kind == "flag" and "bool" or "string", row.name)
            end
        end
    end

    for _, rows in ipairs(IM.actions) do
        declare_rows(rows)
    end
    protocol.fields = all_fields

    local function take(cursor, length)
        if length > cursor.tvb:len() - cursor.at then
            error(MALFORMED)
        end
        cursor.at = cursor.at + length
        return cursor.tvb:range(cursor.at - length, length)
    end

    local function read_primitive(cursor, code, element)
        local width = 2 ^ (code % 4)
        if code < 4 then
            local range = take(cursor, width)
            element.text = width == 8 and tostring(range:le_int64()) or string.format("%d", range:le_int())
        elseif code < 8 then
            element.unsigned = take(cursor, width):le_uint64()
            element.text = tostring(element.unsigned)
        elseif code < 10 then
            element.flag = code == 9
            element.text = tostring(element.flag)
        elseif code < 12 then
            element.text = string.format("%.15g", take(cursor, code == 10 and 4 or 8):le_float())
        elseif code < 20 then
            local range = take(cursor, take(cursor, width):le_uint64():tonumber())
            local text = range:len() == 0 and "" or code < 16 and range:string(ENC_UTF_8) or range:bytes():tohex(true)
            element.text = code < 16 and '"' .. text .. '"' or text
        else
            element.text = "null"
        end
    end

    -- Gives {range, tag} with `members` or `text`, or nil at the end of a container.
    local function read_element(cursor, depth)
        local start, control = cursor.at, take(cursor, 1):uint()
        local code, form = control % 32, math.floor(control / 32)
        if control == END_OF_CONTAINER then
            return nil
        elseif code >= END_OF_CONTAINER or depth > IM.deepest then
            error(MALFORMED)
        end
        local tag = take(cursor, TAG_WIDTHS[form])
        local element = {tag = form == 1 and tag:uint() or nil}
        if code < 21 then
            read_primitive(cursor, code, element)
        else
            element.members, element.is_array = {}, code == 22
            for member in function() return read_element(cursor, depth + 1) end do
                element.members[#element.members + 1] = member
            end
        end
        element.range = cursor.tvb:range(start, cursor.at - start)
        return element
    end

    -- `rows` are a command's, which name the members of a structure by their place.
    local function text_of(element, rows)
        if not element.members then
            return element.text
        end
        local texts = {}
        for i, member in ipairs(element.members) do
            local row = member.tag and rows and rows[member.tag + 1]
            texts[i] = member.tag and (row and row.name or member.tag) .. ": " .. text_of(member, row and row.rows) or
                           text_of(member, rows)
        end
        return string.format(element.is_array and "[%s]" or "{%s}", table.concat(texts, ", "))
    end

    local function find(element, rows, name)
        for _, row in ipairs(rows) do
            for _, member in ipairs(row.name == name and element.members or {}) do
                if member.tag == row.tag then
                    return member
                end
            end
        end
    end

    -- `block` holds what the path of the block in hand has named.
    local function name_of(row, number, block)
        local id, manufacturer = number % 0x10000, math.floor(number / 0x10000)
        local cluster = block.cluster or {attributes = {}, commands = {}}
        local candidates = ({Cluster = CLUSTERS, Attribute = cluster.attributes, Command = cluster.commands})[row.name]
        for _, candidate in ipairs(candidates or {}) do
            local to_client = row.name == "Command" and block.to_client
            local own = row.name ~= "Cluster" and manufacturer == 0 and cluster.manufacturer or manufacturer
            if candidate.id == id and candidate.manufacturer == own and (candidate.to_client or false) == to_client then
                block[row.name:lower()] = candidate
                return " (" .. candidate.name .. ")"
            end
        end
        return ""
    end

    local show_record

    local function show_row(tree, row, element, block)
        if row.kind == "blocks" then
            local list = tree:add(element.range, row.name)
            for i, member in ipairs(element.members or error(MALFORMED)) do
                show_record(list:add(member.range, "Item " .. i), row.rows, member, {to_client = block.to_client})
            end
        elseif row.kind == "record" then
            -- A status names the command that it answers, which went the other way.
            block.to_client = block.to_client ~= (row.name == "CommandStatus")
            show_record(tree:add(element.range, row.name), row.rows, element, block)
        elseif row.kind == "data" then
            tree:add(row.field, element.range, text_of(element, block.command and block.command.rows))
        elseif row.kind == "flag" and element.flag ~= nil then
            tree:add(row.field, element.range, element.flag)
        elseif row.kind == "number" and element.unsigned then
            local number = element.unsigned:tonumber()
            tree:add(row.field, element.range, row.wide and element.unsigned or number % 2 ^ 32)
                :append_text(name_of(row, number, block))
        elseif row.name == "ListIndex" and element.text == "null" then
            tree:add(element.range, "ListIndex: the end of the list")
        else
            error(MALFORMED)
        end
    end

    function show_record(tree, rows, element, block)
        local from_server = find(element, rows, "FromServer")
        block.to_client = block.to_client ~= (from_server and from_server.flag or false)
        for _, row in ipairs(rows) do
            local member = find(element, rows, row.name)
            if member then
                show_row(tree, row, member, block)
            elseif not row.optional then
                error(MALFORMED)
            end
        end
    end

    function IM.dissect(range, message, tree)
        local root = tree:add(protocol, range):append_text(", " .. message.command.name)
        local done, failure = pcall(function()
            local cursor = {tvb = range:len() > 0 and range:tvb() or error(MALFORMED), at = 0}
            local whole = read_element(cursor, 0)
            if not whole or cursor.at < range:len() then
                error(MALFORMED)
            end
            show_record(root, IM.actions[message.id], whole, {to_client = message.to_client})
        end)
        if failure == MALFORMED then
            root:add_proto_expert_info(malformed)
        elseif not done then
            error(failure)
        end
    end
end

