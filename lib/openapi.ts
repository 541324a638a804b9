export { openApiDocument, type OpenApiDocument } from './openapi/document.js';
export { openApi } from './openapi/router.js';
