"""Amigo's SDK against a running `remit demo`. scripts/test-conformance starts one and runs this."""

import os
from datetime import timedelta

import httpx
import pytest
from amigo_sdk import AmigoClient, errors
from amigo_sdk.generated import model

URL = os.environ["REMIT_URL"]
OWNER = httpx.Client(base_url=f"{URL}/v1/acme", headers={"Authorization": f"Bearer {os.environ['REMIT_TOKEN']}"})
AMIGOS_CONDITIONS = {"Equals", "NotEquals", "In"}
GRANT = {"permission_name": "User:GetUserInfo", "conditions": {"user_id": {"type": "In", "values": ["a", "b"]}}}


def call(method, path, answer, request=None, **params):
    """For the routes that the SDK has models for, and no method."""
    body = request and request.model_dump(mode="json", exclude_none=True)
    return answer.model_validate_json(OWNER.request(method, path, json=body, params=params).raise_for_status().text)


def all_roles():
    return OWNER.get("/role/", params={"return_permission_grants": True}).json()["roles"]


def condition_types(role):
    return {condition["type"] for grant in role["permission_grants"] for condition in grant["conditions"].values()}


def user_id(email):
    return call("GET", "/user/", model.UserGetUsersResponse, email=email).users[0].user_id


def new_key():
    request = model.OrganizationCreateApiKeyRequest(name="SDK", duration=timedelta(days=30))
    return call("POST", "/organization/api_key/", model.OrganizationCreateApiKeyResponse, request)


def client(key, email):
    settings = {"api_key": key.api_key, "api_key_id": key.api_key_id, "user_id": user_id(email)}
    return AmigoClient(organization_id="acme", base_url=URL, **settings)


def invitation(email):
    return model.UserCreateInvitedUserRequest(
        first_name="Zoë", last_name="Lambert", email=email, role_name="DefaultUserRole", user_preferences={}
    )


def test_it_signs_in_and_creates_lists_updates_and_deletes_a_user():
    with client(new_key(), "admin@acme.example") as sdk:
        created = sdk.users.create_user(invitation("zoe@sdk.example"))
        by_id = model.GetUsersParametersQuery(user_id=[created.user_id])
        assert [user.email for user in sdk.users.get_users(by_id).users] == ["zoe@sdk.example"]

        edit = model.UserUpdateUserInfoRequest(last_name="Moreau", enable_response_recommendation=True)
        sdk.users.update_user(created.user_id, edit)
        [user] = sdk.users.get_users(by_id).users
        assert (user.first_name, user.last_name) == ("Zoë", "Moreau")

        sdk.users.delete_user(created.user_id)
        assert sdk.users.get_users(by_id).users == []


def test_it_pages_through_sorted_users():
    with client(new_key(), "admin@acme.example") as sdk:
        emails, token = [], 0
        while token is not None:
            query = model.GetUsersParametersQuery(limit=7, continuation_token=token, sort_by=["-email"])
            page = sdk.users.get_users(query)
            emails += [user.email for user in page.users]
            token = page.continuation_token
        assert len(emails) > 7
        assert emails == [user.email for user in reversed(sdk.users.get_users().users)]


def test_it_raises_its_own_errors():
    key = new_key()
    with client(key, "admin@acme.example") as sdk:
        with pytest.raises(errors.ConflictError, match="already a user"):
            sdk.users.create_user(invitation("user@acme.example"))
        with pytest.raises(errors.NotFoundError):
            sdk.users.delete_user("missing")
    with client(key, "user@acme.example") as sdk:
        with pytest.raises(errors.ForbiddenError):
            sdk.users.create_user(invitation("friend@sdk.example"))
        call("DELETE", f"/organization/api_key/{key.api_key_id}/", model.OrganizationDeleteApiKeyResponse)
        with pytest.raises(errors.AuthenticationError):
            sdk.users.get_users()


def test_its_role_models_write_our_requests_and_parse_our_answers():
    request = model.RoleCreateRoleRequest(
        role_name="From the SDK", description="Sees two users.", permission_grants=[GRANT], frontend_view="client"
    )
    created = call("POST", "/role/", model.RoleCreateRoleResponse, request)
    edit = model.RoleModifyRoleRequest(frontend_view="admin")
    modified = call("POST", "/role/From the SDK", model.RoleModifyRoleResponse, edit)
    assert modified.role_id != created.role_id

    holder = model.RoleAssignRoleRequest(user_id=user_id("user@acme.example"))
    assert call("POST", "/role/From the SDK/assign", model.RoleAssignRoleResponse, holder).role_id == modified.role_id
    names = [role["name"] for role in all_roles() if condition_types(role) <= AMIGOS_CONDITIONS]
    roles = call("GET", "/role/", model.RoleGetRolesResponse, return_permission_grants=True, name=names).roles
    assert len(roles) == len(names) > 4
    [role] = [role for role in roles if role.id == modified.role_id]
    assert role.permission_grants[0].model_dump(mode="json", exclude_none=True) == GRANT


def test_its_models_refuse_a_condition_that_amigo_lacks_instead_of_misreading_it():
    name = next(role["name"] for role in all_roles() if "Range" in condition_types(role))
    assert call("GET", "/role/", model.RoleGetRolesResponse, name=name).roles[0].name == name
    with pytest.raises(ValueError, match="'Range'"):
        call("GET", "/role/", model.RoleGetRolesResponse, return_permission_grants=True, name=name)


def test_its_models_fit_temporary_grants_keys_and_search():
    request = model.RoleCreateTemporaryPermissionGrantRequest(
        user_id=user_id("user@acme.example"),
        duration=timedelta(days=1, minutes=30),
        permission_grant=GRANT,
        tags={},
        justification="To try the SDK's models.",
    )
    given = call("POST", "/role/temporary_permission_grant/", model.RoleCreateTemporaryPermissionGrantResponse, request)
    [listed] = call(
        "GET",
        "/role/temporary_permission_grants/",
        model.RoleGetTemporaryPermissionGrantsResponse,
        id=given.temporary_permission_grant_id,
    ).temporary_permission_grants
    assert listed.expires_at - listed.created_at == request.duration

    key = new_key()
    assert call("GET", "/organization/api_key/", model.OrganizationGetApiKeysResponse).api_keys[0].key_id == key.api_key_id
    found = call("GET", "/user/search/", model.UserSearchUsersResponse, query="adrian molina")
    assert [user.email for user in found.users] == ["admin@acme.example"]
