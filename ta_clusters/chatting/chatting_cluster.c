#include "ta_clusters/chatting/sides.h"

static const zcl_attribute attributes[] = {
    {"U_ID", CHAT_USER_ID, ZCL_UINT16, .mandatory = true, .persistent = true, .initial.number = CHAT_NO_ID},
    {"Nickname", CHAT_NICKNAME, ZCL_STRING, .mandatory = true, .persistent = true},
    {"C_ID", CHAT_ROOM_ID, ZCL_UINT16, .mandatory = true, .persistent = true, .initial.number = CHAT_NO_ID},
    {"Name", CHAT_ROOM_NAME, ZCL_STRING, .mandatory = true, .persistent = true},
    {"EnableAddChat", CHAT_ENABLE_ADD, ZCL_BOOL, .initial.number = true},
    {0},
};

#define STATUS(record) ZCL_STATUS("Status", record, status)
#define ON_SUCCESS .when = ZCL_IF("Status", ZCL_SUCCESS)
#define ROOM(record) ZCL_FIELD("C_ID", ZCL_UINT16, record, room)
#define USER(record) ZCL_FIELD("U_ID", ZCL_UINT16, record, user.id)
#define NICKNAME(record) ZCL_FIELD("Nickname", ZCL_STRING, record, user.nickname)
#define ADDRESS ZCL_FIELD("Address", ZCL_DATA16, chat_notice, user.address)
#define ENDPOINT ZCL_FIELD("Endpoint", ZCL_UINT8, chat_notice, user.endpoint)

static const zcl_field room_only[] = {{ROOM(chat_notice)}, {0}};
static const zcl_field room_and_user[] = {{ROOM(chat_notice)}, {USER(chat_notice)}, {0}};
static const zcl_field room_and_named_user[] = {
    {ROOM(chat_notice)}, {USER(chat_notice)}, {NICKNAME(chat_notice)}, {0}};
static const zcl_field join_request[] = {
    {USER(chat_notice)}, {NICKNAME(chat_notice)}, {ROOM(chat_notice)}, {0}};
static const zcl_field start_request[] = {{ZCL_FIELD("Name", ZCL_STRING, chat_start_request, name)},
                                          {USER(chat_start_request)},
                                          {NICKNAME(chat_start_request)},
                                          {0}};
static const zcl_field start_response[] = {{STATUS(chat_notice)}, {ROOM(chat_notice), ON_SUCCESS}, {0}};

static const zcl_field message[] = {
    {ZCL_FIELD("DestinationU_ID", ZCL_UINT16, chat_message, destination)},
    {ZCL_FIELD("SourceU_ID", ZCL_UINT16, chat_message, source)},
    {ROOM(chat_message)},
    {ZCL_FIELD("Nickname", ZCL_STRING, chat_message, nickname)},
    {ZCL_FIELD("Message", ZCL_STRING, chat_message, text)},
    {0},
};

static const zcl_field named_user[] = {
    {ZCL_FIELD("U_ID", ZCL_UINT16, chat_user, id)},
    {ZCL_FIELD("Nickname", ZCL_STRING, chat_user, nickname)},
    {0},
};

static const zcl_field join_response[] = {
    {STATUS(chat_roster)},
    {ROOM(chat_roster)},
    {ZCL_RECORDS("Users", named_user, chat_user, chat_roster, users), ON_SUCCESS},
    {0},
};

static const zcl_field listed_room[] = {
    {ZCL_FIELD("C_ID", ZCL_UINT16, chat_listed_room, id)},
    {ZCL_FIELD("Name", ZCL_STRING, chat_listed_room, name)},
    {0},
};

static const zcl_name search_options[] = {{CHAT_ADDING_FORBIDDEN, "AddingForbidden"}, {0}};

static const zcl_field search_response[] = {
    {ZCL_FIELD("Options", ZCL_MAP8, chat_room_list, options), .names = search_options},
    {ZCL_RECORDS("Rooms", listed_room, chat_listed_room, chat_room_list, rooms)},
    {0},
};

const zcl_field chat_node_information[] = {
    {ZCL_FIELD("U_ID", ZCL_UINT16, chat_user, id)},
    {ZCL_FIELD("Address", ZCL_DATA16, chat_user, address)},
    {ZCL_FIELD("Endpoint", ZCL_UINT8, chat_user, endpoint)},
    {ZCL_FIELD("Nickname", ZCL_STRING, chat_user, nickname)},
    {0},
};

static const zcl_field switch_confirm[] = {
    {ROOM(chat_roster)},
    {ZCL_RECORDS("NodeInformation", chat_node_information, chat_user, chat_roster, users)},
    {0},
};

static const zcl_field switch_notification[] = {
    {ROOM(chat_notice)}, {USER(chat_notice)}, {ADDRESS}, {ENDPOINT}, {0}};

static const zcl_field node_response[] = {
    {STATUS(chat_notice)},
    {ROOM(chat_notice)},
    {USER(chat_notice)},
    {ADDRESS, ON_SUCCESS},
    {ENDPOINT, ON_SUCCESS},
    {NICKNAME(chat_notice), ON_SUCCESS},
    {0},
};

#define NOTICE(rows) ZCL_PAYLOAD(chat_notice, rows)

static const zcl_command commands[] = {
    {"JoinChatRequest", CHAT_JOIN_REQUEST, ZCL_SERVER, .mandatory = true, .response = "JoinChatResponse",
     NOTICE(join_request), .handle = chat_handle_join},
    {"LeaveChatRequest", CHAT_LEAVE_REQUEST, ZCL_SERVER, .mandatory = true, NOTICE(room_and_user),
     .handle = chat_handle_leave},
    {"SearchChatRequest", CHAT_SEARCH_REQUEST, ZCL_SERVER, .mandatory = true,
     .response = "SearchChatResponse", .handle = chat_handle_search},
    {"SwitchChairmanResponse", CHAT_SWITCH_RESPONSE, ZCL_SERVER, NOTICE(room_and_user),
     .handle = chat_handle_switch_response},
    {"StartChatRequest", CHAT_START_REQUEST, ZCL_SERVER, .response = "StartChatResponse",
     ZCL_PAYLOAD(chat_start_request, start_request), .handle = chat_handle_start},
    {"ChatMessage", CHAT_MESSAGE, ZCL_SERVER, .mandatory = true, ZCL_PAYLOAD(chat_message, message),
     .handle = chat_handle_message},
    {"GetNodeInformationRequest", CHAT_NODE_REQUEST, ZCL_SERVER, .response = "GetNodeInformationResponse",
     NOTICE(room_and_user), .handle = chat_handle_node_request},
    {"StartChatResponse", CHAT_START_RESPONSE, ZCL_CLIENT, NOTICE(start_response)},
    {"JoinChatResponse", CHAT_JOIN_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(chat_roster, join_response), .handle = chat_handle_roster},
    {"UserLeft", CHAT_USER_LEFT, ZCL_CLIENT, .mandatory = true, NOTICE(room_and_named_user),
     .handle = chat_handle_user_change},
    {"UserJoined", CHAT_USER_JOINED, ZCL_CLIENT, .mandatory = true, NOTICE(room_and_named_user),
     .handle = chat_handle_user_change},
    {"SearchChatResponse", CHAT_SEARCH_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(chat_room_list, search_response), .handle = chat_handle_rooms},
    {"SwitchChairmanRequest", CHAT_SWITCH_REQUEST, ZCL_CLIENT, .response = "SwitchChairmanResponse",
     NOTICE(room_only), .handle = chat_handle_switch_request},
    {"SwitchChairmanConfirm", CHAT_SWITCH_CONFIRM, ZCL_CLIENT, ZCL_PAYLOAD(chat_roster, switch_confirm),
     .handle = chat_handle_switch_confirm},
    {"SwitchChairmanNotification", CHAT_SWITCH_NOTIFICATION, ZCL_CLIENT, NOTICE(switch_notification),
     .handle = chat_handle_switch_notification},
    {"GetNodeInformationResponse", CHAT_NODE_RESPONSE, ZCL_CLIENT, NOTICE(node_response)},
    {0},
};

const zcl_cluster_definition chatting_cluster = {
    .name = "chatting",
    .help = "Chat rooms, which a central station or one of the members chairs, and private messages.",
    .id = CHATTING_CLUSTER,
    .partitioned = true,
    .attributes = attributes,
    .commands = commands,
    .server = {sizeof(chat_server), chat_server_create, chat_server_destroy, .reset = chat_server_reset},
    .client = {sizeof(chat_client), chat_client_create, chat_client_destroy, .reset = chat_client_reset},
};
